<?php

declare(strict_types=1);

namespace Paralane\Coverage;

use Paralane\PhpUnit;
use Paralane\Session;

/** After the last test: the sources that no test loaded, and the merged report for `--php`. */
final class Conclusion
{
    private const LIBRARY = 'SebastianBergmann\CodeCoverage\\';

    public static function write(array $question): bool
    {
        ini_set('memory_limit', '-1');
        PhpUnit::load($question['entry']);
        $filter = PhpUnit::make(self::LIBRARY . 'Filter');
        $driver = PhpUnit::make(self::LIBRARY . 'Driver\Selector')->forLineCoverage($filter);
        $coverage = PhpUnit::make(self::LIBRARY . 'CodeCoverage', $driver, $filter);

        $loaded = $tests = [];
        foreach ($question['artifacts'] as $path) {
            $artifact = unserialize(file_get_contents($path));
            $loaded += array_flip($artifact['files']);
            if (isset($artifact['data'])) {
                $coverage->getData(true)->merge($artifact['data']);
                $tests += $artifact['tests'];
            }
        }
        $coverage->setTests($tests);

        $unloaded = array_diff_key(array_flip($question['sources']), $loaded);
        $filter->includeFiles(array_keys($unloaded));
        $coverage->includeUncoveredFiles();
        $lines = array_intersect_key($coverage->getData()->lineCoverage(), $unloaded);
        $map = Istanbul::map($lines, dirname($question['unloadedFile']));
        file_put_contents($question['unloadedFile'], Session::encode($map));

        if (isset($question['phpFile'])) {
            $filter->includeFiles(array_keys($loaded));
            self::writePhp($coverage, $question['phpFile']);
        }
        return true;
    }

    private static function writePhp(object $coverage, string $target): void
    {
        $class = PhpUnit::classNamed(self::LIBRARY . 'Report\PHP', self::LIBRARY . 'Serialization\Serializer');
        $writer = new $class();
        $draft = "{$target}." . getmypid() . '.tmp';
        method_exists($writer, 'process') ? $writer->process($coverage, $draft) : $writer->serialize($draft, $coverage);
        if (!@rename($draft, $target)) {
            unlink($draft);
            throw new \RuntimeException("{$target} can't be written");
        }
    }
}
