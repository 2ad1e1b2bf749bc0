<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/** Builds the `TestError` of src/core/results.ts. A stack has a line `file:number` for each frame. */
final class Failure
{
    public const FATAL = E_ERROR | E_PARSE | E_CORE_ERROR | E_COMPILE_ERROR | E_USER_ERROR | E_RECOVERABLE_ERROR;
    public const MAX_CAUSES = 5;
    private const MAX_BYTES = 32768;

    public static function truncate(string $text): string
    {
        $excess = strlen($text) - self::MAX_BYTES;
        return $excess > 0 ? substr($text, 0, self::MAX_BYTES) . "… ({$excess} more bytes)" : $text;
    }

    /** `$chain` holds the class, message and frames of an error, and then of each of its causes. */
    public static function fromChain(array $chain, string $expected = '', string $actual = ''): array
    {
        $texts = [];
        foreach ($chain as [$class, $message, $frames]) {
            // PHPUnit's own classes say nothing that the message doesn't.
            $heading = strpos($class, 'PHPUnit\\') === 0 ? $message : rtrim("{$class}: {$message}", ': ');
            $heading = self::truncate($heading);
            $texts[] = [$heading, $heading . "\n" . self::truncate(trim($frames))];
        }
        $sides = $expected === $actual ? [] : array_map([self::class, 'truncate'], compact('expected', 'actual'));
        return ['message' => $texts[0][0], 'stack' => implode("\nCaused by: ", array_column($texts, 1))] + $sides;
    }

    public static function fromThrowable(\Throwable $thrown): array
    {
        $chain = [];
        for ($link = $thrown; $link && count($chain) <= self::MAX_CAUSES; $link = $link->getPrevious()) {
            $frames = ["{$link->getFile()}:{$link->getLine()}"];
            foreach ($link->getTrace() as $frame) {
                if (!isset($frame['file'])) {
                    continue;
                }
                if (strpos($frame['file'], __DIR__) === 0) {
                    break;
                }
                $frames[] = "{$frame['file']}:{$frame['line']}";
            }
            $chain[] = [get_class($link), $link->getMessage(), implode("\n", $frames)];
        }
        return self::fromChain($chain);
    }

    /** Converts the fatal error that `error_get_last` gives. */
    public static function fromFatal(array $error): array
    {
        return self::fromChain([['Fatal error', $error['message'], "{$error['file']}:{$error['line']}"]]);
    }
}
