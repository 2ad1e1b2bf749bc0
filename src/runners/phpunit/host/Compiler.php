<?php

// PHP fixes the names of a stream wrapper's methods.
// phpcs:disable PSR1.Methods.CamelCapsMethodName

declare(strict_types=1);

namespace PHPUnit\Paralane;

/**
 * Compiles a file as `include` does, and runs none of it: PHP closes a file between compiling and running it, and this
 * wrapper throws there. In the code that `opcache_compile_file` gives, no class can be used above its declaration.
 */
final class Compiler
{
    /** Set by PHP. */
    public $context;
    private $handle;

    /** This declares the file's functions and most of its classes. */
    public static function compile(string $file): void
    {
        stream_wrapper_unregister('file');
        stream_wrapper_register('file', self::class);
        try {
            include $file;
        } catch (\Throwable $closed) {
            return;
        } finally {
            @stream_wrapper_restore('file');
        }
    }

    public function stream_open(string $path, string $mode, int $options, ?string &$openedPath): bool
    {
        stream_wrapper_restore('file');
        $openedPath = $path;
        $this->handle = fopen($path, 'rb');
        return (bool) $this->handle;
    }

    public function stream_stat()
    {
        return fstat($this->handle);
    }

    public function stream_read(int $count)
    {
        return fread($this->handle, $count);
    }

    public function stream_eof(): bool
    {
        return feof($this->handle);
    }

    public function stream_set_option(): bool
    {
        return false;
    }

    public function stream_close(): void
    {
        throw new \RuntimeException('The file is compiled, and must not run.');
    }
}
