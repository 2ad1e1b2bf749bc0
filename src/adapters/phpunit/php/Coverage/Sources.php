<?php

declare(strict_types=1);

namespace Paralane\Coverage;

use Paralane\PhpUnit;

/** The files that phpunit.xml includes in coverage. */
final class Sources
{
    public static function of(object $configuration): array
    {
        $source = method_exists($configuration, 'source') ? $configuration->source() : null;
        if ($source && $source->notEmpty()) {
            $mapper = PhpUnit::make('PHPUnit\TextUI\Configuration\SourceMapper');
            $map = method_exists($mapper, 'mapForCodeCoverage') ? 'mapForCodeCoverage' : 'map';
            return array_keys($mapper->{$map}($source));
        }
        // Before PHPUnit 10.1 they stood in <coverage>.
        $coverage = $configuration->codeCoverage();
        if (!method_exists($coverage, 'directories')) {
            return [];
        }
        $included = self::expand($coverage->directories(), $coverage->files());
        return array_values(array_diff($included, self::expand($coverage->excludeDirectories(), $coverage->excludeFiles())));
    }

    private static function expand(iterable $folders, iterable $files): array
    {
        $found = [];
        foreach ($folders as $folder) {
            array_push($found, ...PhpUnit::filesIn($folder->path(), $folder->suffix(), $folder->prefix()));
        }
        foreach ($files as $file) {
            $found[] = realpath($file->path());
        }
        return array_unique(array_filter($found));
    }
}
