<?php

declare(strict_types=1);

namespace Paralane\Coverage;

use Paralane\PhpUnit;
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
        $found = $source ? self::less(self::expand($source->includeDirectories(), $source->includeFiles()), $source) : [];
        // Before PHPUnit 10.1 they stood in <coverage>.
        $older = $configuration->codeCoverage();
        return !$found && method_exists($older, 'directories')
            ? self::less(self::expand($older->directories(), $older->files()), $older)
            : $found;
    }

    private static function less(array $files, object $settings): array
    {
        return array_values(array_diff($files, self::expand($settings->excludeDirectories(), $settings->excludeFiles())));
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
