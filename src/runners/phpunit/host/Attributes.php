<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/** Reads the attributes of a file's test class from its tokens. */
final class Attributes
{
    private string $namespace = '';
    /** Full class names, by the lower-case name under which the file imports them. */
    private array $imports = [];

    /**
     * Each attribute's full class name, line and arguments, the latter by position or name. An argument is its text
     * for a string or `::class`, `['constant' => name]` for a class constant, and false for any other expression.
     */
    public static function ofTestClass(string $file): array
    {
        $byClass = (new self())->read(Tokens::of((string) @file_get_contents($file)));
        return $byClass[basename($file, '.php')] ?? (count($byClass) === 1 ? reset($byClass) : []);
    }

    private function read(array $tokens): array
    {
        $byClass = $pending = [];
        for ($at = 0; isset($tokens[$at]); $at++) {
            [$kind, $next] = [$tokens[$at][0], $tokens[$at + 1] ?? [null, '']];
            if ($kind === T_NAMESPACE) {
                $this->namespace = $next[0] === '{' ? '' : "{$next[1]}\\";
                $this->imports = [];
                // This steps past the name and the brace, so that the namespace's block is read.
                $at += $next[0] === '{' ? 1 : 2;
            } elseif ($kind === T_USE && $next[0] !== '(') {
                $at = $this->readImports($tokens, $at + 1);
            } elseif (Tokens::isAttribute($kind)) {
                $group = self::itemsIn($tokens, $at);
                array_push($pending, ...array_map([$this, 'attribute'], $group));
                $at = Tokens::closing($tokens, $at);
            } elseif ($kind === T_CLASS && $next[0] === T_STRING) {
                $byClass[$next[1]] = $pending;
            } elseif ($kind === '{' || $kind === T_CURLY_OPEN) {
                $pending = [];
                $at = Tokens::closing($tokens, $at);
            }
        }
        return $byClass;
    }

    /** Reads one `use` statement, and returns the position of its end. */
    private function readImports(array $tokens, int $at): int
    {
        for ($text = ''; isset($tokens[$at]) && $tokens[$at][0] !== ';'; $at++) {
            $text .= $tokens[$at][0] === T_NS_SEPARATOR ? '\\' : " {$tokens[$at][1]}";
        }
        [$prefix, $list] = preg_match('/^(.*)\{(.*)\}$/', $text, $group) ? [trim($group[1]), $group[2]] : ['', $text];
        foreach (preg_match('/^ (function|const) /i', $text) ? [] : explode(',', $list) as $item) {
            if (preg_match('/^ *((?:\S*\\\\)?(\S+))(?: as (\S+))? *$/i', $item, $match)) {
                $this->imports[strtolower($match[3] ?? $match[2])] = ltrim($prefix . $match[1], '\\');
            }
        }
        return $at;
    }

    /** The tokens of each item of the comma-separated list whose bracket opens at `$at`. */
    private static function itemsIn(array $tokens, int $at): array
    {
        $items = [];
        for ($end = Tokens::closing($tokens, $at), $start = ++$at; $at <= $end; $at++) {
            if ($at === $end || $tokens[$at][0] === ',') {
                $items[] = array_slice($tokens, $start, $at - $start);
                $start = $at + 1;
            } elseif (in_array($tokens[$at][0], ['(', '['], true)) {
                $at = min(Tokens::closing($tokens, $at), $end - 1);
            }
        }
        return array_values(array_filter($items));
    }

    private function attribute(array $tokens): array
    {
        $arguments = [];
        foreach (count($tokens) > 1 ? self::itemsIn($tokens, 1) : [] as $position => $item) {
            $isNamed = ($item[1][0] ?? null) === ':';
            $arguments[$isNamed ? $item[0][1] : $position] = $this->value(array_slice($item, $isNamed ? 2 : 0));
        }
        return ['name' => $this->resolve($tokens[0][1]), 'line' => $tokens[0][2], 'arguments' => (object) $arguments];
    }

    private function value(array $tokens)
    {
        [$kinds, $texts] = [array_column($tokens, 0), array_column($tokens, 1)];
        if ($kinds === [T_CONSTANT_ENCAPSED_STRING]) {
            $escapes = $texts[0][0] === '"' ? ['\\"' => '"', '\\$' => '$', '\\n' => "\n"] : ["\\'" => "'"];
            return strtr(substr($texts[0], 1, -1), ['\\\\' => '\\'] + $escapes);
        }
        if (count($kinds) === 3 && $kinds[1] === T_DOUBLE_COLON && !preg_match('/^(self|parent)$/i', $texts[0])) {
            $class = $this->resolve($texts[0]);
            return strtolower($texts[2]) === 'class' ? $class : ['constant' => "{$class}::{$texts[2]}"];
        }
        return strtolower(implode($texts)) === 'null' ? null : false;
    }

    private function resolve(string $name): string
    {
        $first = explode('\\', $name)[0];
        $known = ['' => '', 'namespace' => rtrim($this->namespace, '\\')] + $this->imports;
        $start = $known[strtolower($first)] ?? $this->namespace . $first;
        return ltrim($start . substr($name, strlen($first)), '\\');
    }
}
