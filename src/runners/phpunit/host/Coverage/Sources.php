<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Coverage;

use PHPUnit\Paralane\PhpUnit;
use PHPUnit\TextUI\Configuration\SourceMapper;

/** The files that phpunit.xml includes in coverage. */
final class Sources
{
    public static function of(object $configuration): array
    {
        $source = method_exists($configuration, 'source') ? $configuration->source() : null;
        if ($source && method_exists(SourceMapper::class, 'mapForCodeCoverage')) {
            return array_keys((new SourceMapper())->mapForCodeCoverage($source));
        }
        // Before PHPUnit 10.1, the sources were named in <coverage>.
        return ($source ? self::namedIn($source) : []) ?: self::namedIn($configuration->codeCoverage());
    }

    private static function namedIn(object $element): array
    {
        if (!method_exists($element, 'excludeFiles')) {
            return [];
        }
        $included = method_exists($element, 'includeFiles')
            ? self::expand($element->includeDirectories(), $element->includeFiles())
            : self::expand($element->directories(), $element->files());
        $excluded = self::expand($element->excludeDirectories(), $element->excludeFiles());
        return array_values(array_diff($included, $excluded));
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
