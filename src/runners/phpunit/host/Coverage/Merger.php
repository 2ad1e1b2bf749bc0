<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Coverage;

use PHPUnit\Paralane\PhpUnit;
use PHPUnit\Paralane\Session;

/** Carries coverage from the test processes to the end of the run. */
final class Merger
{
    private const LIBRARY = 'SebastianBergmann\CodeCoverage\\';

    /** Sends the coverage of one test file. PHPUnit's own data goes along only for `--php`. */
    public static function send(Session $session, ?object $coverage): void
    {
        if (!$coverage) {
            throw new \RuntimeException('PHPUnit took no coverage.');
        }
        $data = $coverage->getData(true);
        $session->sendArtifact('istanbul', Session::encode(Istanbul::map($data->lineCoverage(), $session->cacheDir)));
        $own = $session->settings['keepsPhpCoverage'] ? ['data' => $data, 'tests' => $coverage->getTests()] : [];
        $session->sendArtifact('php', serialize(['files' => $data->coveredFiles()] + $own));
    }

    /** After the last test, writes the map of the sources that no test loaded, and the merged report for `--php`. */
    public static function merge(array $query): bool
    {
        ini_set('memory_limit', '-1');
        PhpUnit::load($query['entry']);
        $filter = PhpUnit::make(self::LIBRARY . 'Filter');
        $driver = PhpUnit::make(self::LIBRARY . 'Driver\Selector')->forLineCoverage($filter);
        $coverage = PhpUnit::make(self::LIBRARY . 'CodeCoverage', $driver, $filter);

        $loaded = $tests = [];
        foreach ($query['artifacts'] as $path) {
            $artifact = unserialize(file_get_contents($path));
            $loaded += array_flip($artifact['files']);
            if (isset($artifact['data'])) {
                $coverage->getData(true)->merge($artifact['data']);
                $tests += $artifact['tests'];
            }
        }
        $coverage->setTests($tests);

        $unloaded = array_diff_key(array_flip($query['sources']), $loaded);
        $filter->includeFiles(array_keys($unloaded));
        $coverage->includeUncoveredFiles();
        $lines = array_intersect_key($coverage->getData()->lineCoverage(), $unloaded);
        $map = Istanbul::map($lines, dirname($query['unloadedFile']));
        file_put_contents($query['unloadedFile'], Session::encode($map));

        if (isset($query['phpFile'])) {
            $filter->includeFiles(array_keys($loaded));
            self::writePhp($coverage, $query['phpFile']);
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
