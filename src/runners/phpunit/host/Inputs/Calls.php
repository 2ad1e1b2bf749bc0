<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Inputs;

/**
 * What instrumented code calls. A call of one of FUNCTIONS becomes `after(f(...before('f', arguments)))`, and runs
 * with PHP's own wrapper in place, so its warnings, permission checks and streams are the usual ones.
 */
final class Calls
{
    /** For each function, what its first argument is to the test. */
    public const FUNCTIONS = [
        'fopen' => 'opened',
        'file_put_contents' => 'put',
        'file_get_contents' => 'files',
        'file' => 'files',
        'readfile' => 'files',
        'simplexml_load_file' => 'files',
        'copy' => 'copied',
        'symlink' => 'linked',
        'link' => 'linked',
        'scandir' => 'folders',
        'realpath' => 'probed',
        'readlink' => 'probed',
        'chdir' => 'probed',
        'is_readable' => 'probed',
        'is_writable' => 'probed',
        'is_writeable' => 'probed',
        'is_executable' => 'probed',
        'stream_resolve_include_path' => 'searched',
        'glob' => 'pattern',
        'getenv' => 'variable',
        'stream_wrapper_unregister' => 'wrapper',
        'stream_wrapper_restore' => 'wrapper',
    ];

    private static bool $isSuspended = false;

    /** Records a call, and returns its arguments. */
    public static function before(string $function, ...$arguments): array
    {
        self::checkForGap();
        [$kind, $recorder] = [self::FUNCTIONS[$function], Recorder::$active];
        [$first, $second] = array_map([self::class, 'text'], array_pad(array_values($arguments), 2, null));
        if ($arguments && !array_key_exists(0, $arguments) || isset($arguments['mode']) || isset($arguments['to'])) {
            // A path or mode that is passed by name is not followed.
            $recorder->effect('unknown');
        }
        if ($kind === 'variable') {
            $recorder->variable($first);
        } elseif ($kind === 'wrapper') {
            $first === 'file' && FileWrapper::giveUp();
        } elseif (preg_match('#^(?!file:)([\w.+-]+)://#i', (string) $first, $match)) {
            // Other wrappers reach files through ours.
            preg_match('/^(http|ftp|glob)/i', $match[1]) && $recorder->effect('network');
        } elseif ($first !== null) {
            self::$isSuspended = FileWrapper::suspend();
            self::recordPath($kind, $first, $second, $arguments);
        }
        return $arguments;
    }

    public static function after($result)
    {
        if (self::$isSuspended) {
            self::$isSuspended = false;
            FileWrapper::resume();
        }
        return $result;
    }

    /** Comes before a call that reaches past the file system, as `(effect(kind) ?? call)`. */
    public static function effect(string $kind): void
    {
        Recorder::$active->effect($kind);
    }

    /** A call that throws never reaches `after`, and what happens from then on is not seen. */
    public static function checkForGap(): void
    {
        if (self::$isSuspended) {
            self::$isSuspended = false;
            FileWrapper::giveUp();
        }
    }

    private static function text($value): ?string
    {
        return is_scalar($value) || $value instanceof \Stringable ? (string) $value : null;
    }

    private static function recordPath(string $kind, string $path, ?string $second, array $arguments): void
    {
        $recorder = Recorder::$active;
        if ($kind === 'opened') {
            $recorder->open($path, (string) $second);
        } elseif ($kind === 'put') {
            $flags = $arguments[2] ?? $arguments['flags'] ?? 0;
            $recorder->open($path, is_int($flags) && $flags & FILE_APPEND ? 'a' : 'w');
        } elseif ($kind === 'copied') {
            $recorder->access('files', $path);
            $recorder->write((string) $second);
        } elseif ($kind === 'linked') {
            // What is read through the link is an input, though the link is not there afterwards.
            $recorder->effect('unknown');
        } elseif ($kind === 'searched') {
            foreach (['', ...explode(PATH_SEPARATOR, get_include_path())] as $folder) {
                $recorder->access('probed', $folder === '' ? $path : "{$folder}/{$path}");
            }
        } elseif ($kind === 'pattern') {
            self::recordPattern($path);
        } else {
            $recorder->access($kind, $path);
        }
    }

    /** Lists every folder in which a segment of a `glob` pattern could match. */
    private static function recordPattern(string $pattern): void
    {
        if (preg_match('#\{[^}]*/#', $pattern)) {
            Recorder::$active->effect('unknown');
        }
        $paths = [preg_match('#^([a-z]:)?[\\\\/]#i', $pattern) ? '' : './'];
        foreach (explode('/', strtr($pattern, DIRECTORY_SEPARATOR, '/')) as $segment) {
            $isWild = strpbrk($segment, '*?[{\\') !== false;
            $next = [];
            foreach ($paths as $folder) {
                $isWild && Recorder::$active->access('folders', $folder);
                $names = $isWild ? FileWrapper::quietly(static fn () => scandir($folder)) : [$segment];
                foreach ($isWild ? array_diff($names ?: [], ['.', '..']) : $names as $name) {
                    $next[] = "{$folder}{$name}/";
                }
            }
            $paths = $next;
        }
        array_map(static fn (string $path) => Recorder::$active->access('probed', $path), $paths);
    }
}
