<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/** Reads PHP source with PHP's own tokenizer, and runs none of it. */
final class Tokens
{
    /** The kind, text, line and offset of each token that is code. A token of one character is its own kind. */
    public static function of(string $source): array
    {
        $tokens = [];
        [$line, $offset] = [1, 0];
        foreach (@token_get_all($source) as $token) {
            [$kind, $text] = is_array($token) ? $token : [$token, $token];
            if (!in_array($kind, [T_WHITESPACE, T_COMMENT, T_DOC_COMMENT, T_OPEN_TAG], true)) {
                $tokens[] = [$kind, $text, $line, $offset];
            }
            $line += substr_count($text, "\n");
            $offset += strlen($text);
        }
        return $tokens;
    }

    /** The position of the bracket that closes the one at `$at`, or of the last token if none does. */
    public static function closing(array $tokens, int $at): int
    {
        for ($depth = 0; isset($tokens[$at + 1]); $at++) {
            $kind = $tokens[$at][0];
            if (in_array($kind, [')', ']', '}'], true) && --$depth === 0) {
                break;
            }
            $isInterpolation = $kind === T_CURLY_OPEN || $kind === T_DOLLAR_OPEN_CURLY_BRACES;
            $depth += (int) ($isInterpolation || in_array($kind, ['(', '[', '{'], true) || self::isAttribute($kind));
        }
        return $at;
    }

    /** Whether a kind of token is `#[`. Before PHP 8, that starts a comment. */
    public static function isAttribute($kind): bool
    {
        return PHP_VERSION_ID >= 80000 && $kind === T_ATTRIBUTE;
    }
}
