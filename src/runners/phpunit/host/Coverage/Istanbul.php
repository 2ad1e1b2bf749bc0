<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Coverage;

/** PHPUnit's line coverage as an Istanbul map, in which each executable line is one statement. */
final class Istanbul
{
    /** `$lineCoverage` gives, by file and line, the tests that ran the line, or null for dead code. */
    public static function map(array $lineCoverage, string $cacheDir): object
    {
        $map = [];
        foreach ($lineCoverage as $file => $lines) {
            if (is_file($file)) {
                $hits = array_map('count', array_filter($lines, 'is_array'));
                ksort($hits);
                $map[$file] = self::file($file, $hits, $cacheDir);
            }
        }
        return (object) $map;
    }

    private static function file(string $path, array $hits, string $cacheDir): array
    {
        $source = file_get_contents($path);
        $texts = preg_split('/\r?\n/', $source);
        $span = static fn (int $first, int $last): array => [
            'start' => ['line' => $first, 'column' => 0],
            'end' => ['line' => $last, 'column' => mb_strlen($texts[$last - 1] ?? '', 'UTF-8')],
        ];
        $statements = array_map(static fn (int $line): array => $span($line, $line), array_keys($hits));

        $functions = $calls = [];
        foreach (Functions::in($source, $cacheDir) as $function) {
            ['name' => $name, 'first' => $first, 'last' => $last, 'complexity' => $complexity] = $function;
            $inside = array_intersect_key(array_flip(range($first, $last)), $hits);
            if ($inside) {
                $places = ['line' => $first, 'decl' => $span($first, $first), 'loc' => $span($first, $last)];
                $functions[] = ['name' => $name, 'complexity' => $complexity] + $places;
                $calls[] = max(array_map(static fn (int $line): int => $hits[$line], array_keys($inside)));
            }
        }
        return [
            'path' => $path,
            'statementMap' => (object) $statements,
            's' => (object) array_values($hits),
            'fnMap' => (object) $functions,
            'f' => (object) $calls,
            'branchMap' => (object) [],
            'b' => (object) [],
        ];
    }
}
