<?php

// PHP fixes the names of a stream wrapper's methods.
// phpcs:disable PSR1.Methods.CamelCapsMethodName

declare(strict_types=1);

namespace PHPUnit\Paralane\Inputs;

use PHPUnit\Paralane\Tokens;

/** Takes the place of PHP's `file://` wrapper, to record each access and to instrument the code that is included. */
final class FileWrapper
{
    /** PHP's STREAM_OPEN_FOR_INCLUDE, which it does not export. */
    private const FOR_INCLUDE = 128;
    /** The functions and methods that ask for no more than a path's existence or kind. */
    private const PROBES = '/^(file_exists|is_?(file|dir|link|dot|readable|writable)|haschildren|getchildren)$/i';

    private static bool $isInstalled = false;
    private static bool $hasGap = false;

    /** Set by PHP. */
    public $context;
    private $handle;

    public static function install(): void
    {
        // These can't be autoloaded from within the wrapper.
        array_map('class_exists', [Calls::class, Instrumenter::class, Tokens::class]);
        self::resume();
    }

    /** Puts PHP's own wrapper back. Returns whether this one was in place. */
    public static function suspend(): bool
    {
        [$wasInstalled, self::$isInstalled] = [self::$isInstalled, false];
        return $wasInstalled && stream_wrapper_restore('file');
    }

    public static function resume(): void
    {
        stream_wrapper_unregister('file');
        self::$isInstalled = stream_wrapper_register('file', self::class);
    }

    /** Stops for good, so that the project can install a wrapper of its own. */
    public static function giveUp(): void
    {
        self::suspend();
        self::$hasGap = true;
    }

    public static function hasSeenAll(): bool
    {
        return !self::$hasGap;
    }

    /** Does some work with PHP's own wrapper in place. */
    public static function native(callable $work)
    {
        $wasInstalled = self::suspend();
        try {
            return $work();
        } finally {
            $wasInstalled && self::resume();
        }
    }

    /** Does some work whose warnings reach no error handler, which `@` would not prevent. */
    public static function quietly(callable $work)
    {
        set_error_handler(static fn (): bool => true);
        try {
            return $work();
        } finally {
            restore_error_handler();
        }
    }

    public function stream_open(string $path, string $mode, int $options, ?string &$openedPath): bool
    {
        return self::native(function () use ($path, $mode, $options, &$openedPath): bool {
            $found = $options & STREAM_USE_PATH ? (stream_resolve_include_path($path) ?: $path) : $path;
            Recorder::$active->open($found, $mode);
            // PHP adds a warning of its own when this fails.
            $this->handle = self::quietly(fn () => fopen($found, $mode, false, $this->context));
            if (!$this->handle || !($options & self::FOR_INCLUDE)) {
                return (bool) $this->handle;
            }
            $openedPath = realpath($found) ?: $found;
            if (is_dir($openedPath)) {
                return false;
            }
            if (Recorder::$active->isRunnerCode($openedPath)) {
                return true;
            }
            Recorder::$active->included($openedPath);
            $code = Instrumenter::instrument(stream_get_contents($this->handle), Recorder::$active->cacheDir());
            $this->handle = fopen('php://memory', 'w+b');
            fwrite($this->handle, $code);
            return rewind($this->handle);
        });
    }

    public function url_stat(string $path, int $flags)
    {
        $caller = debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS, 2)[1]['function'] ?? '';
        return self::native(static function () use ($path, $flags, $caller) {
            $stats = self::quietly(static fn () => $flags & STREAM_URL_STAT_LINK ? lstat($path) : stat($path));
            // A caller that may look at a file's size or time depends on its contents.
            $isRead = $stats && ($stats['mode'] & 0170000) === 0100000 && !preg_match(self::PROBES, $caller);
            Recorder::$active->access($isRead ? 'files' : 'probed', $path);
            return $stats;
        });
    }

    public function stream_metadata(string $path, int $option, $value): bool
    {
        return self::change([$path], static function () use ($path, $option, $value): bool {
            if ($option === STREAM_META_TOUCH) {
                return touch($path, ...array_slice($value, 0, 2));
            }
            $isOwner = $option === STREAM_META_OWNER || $option === STREAM_META_OWNER_NAME;
            return ($option === STREAM_META_ACCESS ? 'chmod' : ($isOwner ? 'chown' : 'chgrp'))($path, $value);
        }, false);
    }

    public function mkdir(string $path, int $mode, int $options): bool
    {
        $isRecursive = (bool) ($options & STREAM_MKDIR_RECURSIVE);
        $isMissing = static fn (string $folder): bool => self::native(static fn (): bool => !@file_exists($folder));
        for ($topmost = $path; $isRecursive && dirname($topmost) !== $topmost && $isMissing(dirname($topmost));) {
            $topmost = dirname($topmost);
        }
        return self::change([$topmost], static fn () => mkdir($path, $mode, $isRecursive));
    }

    public function rmdir(string $path): bool
    {
        return self::change([$path], static fn () => rmdir($path));
    }

    public function unlink(string $path): bool
    {
        return self::change([$path], static fn () => unlink($path));
    }

    public function rename(string $from, string $to): bool
    {
        self::native(static fn () => Recorder::$active->move($from));
        return self::change([$from, $to], static fn () => rename($from, $to));
    }

    public function dir_opendir(string $path): bool
    {
        return self::native(function () use ($path): bool {
            Recorder::$active->access('folders', $path);
            $this->handle = self::quietly(static fn () => opendir($path));
            return (bool) $this->handle;
        });
    }

    public function dir_readdir()
    {
        return readdir($this->handle);
    }

    public function dir_rewinddir(): bool
    {
        rewinddir($this->handle);
        return true;
    }

    public function stream_read(int $count)
    {
        return fread($this->handle, $count);
    }

    public function stream_write(string $data)
    {
        return fwrite($this->handle, $data);
    }

    public function stream_eof(): bool
    {
        return feof($this->handle);
    }

    public function stream_seek(int $offset, int $whence): bool
    {
        return fseek($this->handle, $offset, $whence) === 0;
    }

    public function stream_tell()
    {
        return ftell($this->handle);
    }

    public function stream_stat()
    {
        return fstat($this->handle);
    }

    public function stream_flush(): bool
    {
        return is_resource($this->handle) && fflush($this->handle);
    }

    public function stream_truncate(int $size): bool
    {
        return ftruncate($this->handle, $size);
    }

    /** PHP passes 0 to ask whether locks are supported. */
    public function stream_lock(int $operation): bool
    {
        return $operation === 0 || flock($this->handle, $operation);
    }

    public function stream_set_option(): bool
    {
        return false;
    }

    public function stream_cast()
    {
        return $this->handle;
    }

    /** Records a change, whose result depends on whether its paths existed. If it succeeds, they may become outputs. */
    private static function change(array $paths, callable $work, bool $makesOutputs = true): bool
    {
        return self::native(static function () use ($paths, $work, $makesOutputs): bool {
            array_map(static fn (string $path) => Recorder::$active->access('probed', $path), $paths);
            $isDone = $work();
            array_map([Recorder::$active, 'write'], $isDone && $makesOutputs ? $paths : []);
            return $isDone;
        });
    }
}
