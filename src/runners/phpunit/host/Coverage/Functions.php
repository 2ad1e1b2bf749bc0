<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Coverage;

use PHPUnit\Paralane\Session;
use PHPUnit\Paralane\Tokens;

/** The named functions and methods of a source, from its tokens. A closure counts toward the function around it. */
final class Functions
{
    private const DECISIONS = [
        T_IF, T_ELSEIF, T_FOR, T_FOREACH, T_WHILE, T_CASE, T_DEFAULT, T_CATCH,
        T_BOOLEAN_AND, T_BOOLEAN_OR, T_LOGICAL_AND, T_LOGICAL_OR,
    ];
    private const MODIFIERS = [T_PUBLIC, T_PROTECTED, T_PRIVATE, T_STATIC, T_FINAL];
    private const OPENERS = ['{', T_CURLY_OPEN, T_DOLLAR_OPEN_CURLY_BRACES];
    /** After one of these, `?` begins a nullable type, and no ternary. */
    private const BEFORE_TYPE = ['(', ',', ':', T_PUBLIC, T_PROTECTED, T_PRIVATE, T_STATIC];

    /** Each function's name, lines and cyclomatic complexity. Only one process at a time may use `$cacheDir`. */
    public static function in(string $source, string $cacheDir): array
    {
        $cacheFile = "{$cacheDir}/functions-" . md5($source);
        $functions = is_file($cacheFile) ? json_decode(file_get_contents($cacheFile), true) : null;
        if ($functions === null) {
            $functions = self::find($source);
            file_put_contents($cacheFile, Session::encode($functions));
        }
        return $functions;
    }

    private static function find(string $source): array
    {
        $tokens = Tokens::of($source);
        $functions = [];
        $class = ['name' => '', 'end' => -1];
        $attributeLines = [];
        foreach ($tokens as $at => [$kind, , $line]) {
            if (Tokens::isAttribute($kind)) {
                $attributeLines[Tokens::closing($tokens, $at)] = $attributeLines[$at - 1] ?? $line;
            }
            if (self::declaresClass($tokens, $at)) {
                $class = ['name' => "{$tokens[$at + 1][1]}::", 'end' => self::body($tokens, $at)['end'] ?? -1];
            }
            if ($kind !== T_FUNCTION || ($tokens[$at - 1][0] ?? null) === T_USE) {
                continue;
            }
            $nameAt = $at + (($tokens[$at + 1][1] ?? '') === '&' ? 2 : 1);
            $isNamed = ($tokens[$nameAt + 1][0] ?? null) === '(' && $tokens[$nameAt][0] !== '(';
            $body = $isNamed ? self::body($tokens, $nameAt) : null;
            // As in PHPUnit, the methods of an anonymous class count toward the function around it.
            if ($body && $at > (end($functions)['end'] ?? -1)) {
                for ($start = $at; in_array($tokens[$start - 1][0] ?? null, self::MODIFIERS, true);) {
                    $start--;
                }
                $first = $attributeLines[$start - 1] ?? $tokens[$start][2];
                $prefix = $at < $class['end'] ? $class['name'] : '';
                $functions[] = ['name' => $prefix . $tokens[$nameAt][1], 'first' => $first] + $body;
            }
        }
        return $functions;
    }

    /** Whether a named class, trait or enum starts here. It compares text, as PHP before 8.1 has no `T_ENUM`. */
    private static function declaresClass(array $tokens, int $at): bool
    {
        return in_array(strtolower($tokens[$at][1]), ['class', 'trait', 'enum'], true)
            && ($tokens[$at + 1][0] ?? null) === T_STRING;
    }

    /** The end and complexity of the next block in braces, or null for a method with no body. */
    private static function body(array $tokens, int $at): ?array
    {
        for ($depth = 0, $complexity = 1; isset($tokens[$at]); $at++) {
            [$kind, , $line] = $tokens[$at];
            if (in_array($kind, self::OPENERS, true)) {
                $depth++;
            } elseif ($kind === '}' && --$depth === 0) {
                return ['end' => $at, 'last' => $line, 'complexity' => $complexity];
            } elseif ($depth === 0 && $kind === ';') {
                return null;
            } elseif ($depth > 0) {
                $isTernary = $kind === '?' && !in_array($tokens[$at - 1][0], self::BEFORE_TYPE, true);
                $complexity += (int) ($isTernary || in_array($kind, self::DECISIONS, true));
            }
        }
        return null;
    }
}
