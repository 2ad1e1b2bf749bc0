<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Listening;

use PHPUnit\Framework\Test;
use PHPUnit\Framework\TestResult;
use PHPUnit\Framework\TestSuite;
use PHPUnit\Paralane\Runner;
use PHPUnit\Util\FileLoader;

/** Drives PHPUnit 9. */
final class ListeningRunner extends Runner
{
    private Listener $listener;
    private Command $command;
    private ?TestResult $result = null;

    public function boot(array $argv, callable $ready): void
    {
        $this->listener = new Listener($this->report);
        $this->command = new Command();
        $overrides = ['printer' => $this->listener, 'cacheResult' => false];
        $paths = $this->session->settings['coveragePaths'] ?? null;
        if ($paths !== null) {
            // PHPUnit takes coverage only when a report is asked for.
            $overrides['coveragePHP'] = $this->session->scratchPath('unused');
            $overrides['coverageFilter'] = $paths ?: null;
            $overrides['coverageCacheDirectory'] = $this->session->cacheDir;
        }
        $this->command->prepare($argv, $overrides);
        $ready();
    }

    public function load(string $file, array $groups): object
    {
        $suite = new TestSuite($file);
        if (substr($file, -strlen('.phpt')) === '.phpt') {
            $suite->addTestFile($file);
            return $suite;
        }
        error_clear_last();
        FileLoader::checkAndLoad($file);
        Deprecations::noteLast($this->report);
        // addTestFile() looks only at new classes, so it finds none in a file that this process has loaded before.
        $classes = $this->testClassesIn($file);
        array_map([$suite, 'addTestSuite'], $classes);
        if (!$classes) {
            $this->report->noteOnTest('warning', 'The file declares no test class.');
        }
        return $suite;
    }

    public function run(string $name, array $suites): void
    {
        $root = new TestSuite($name);
        array_map([$root, 'addTest'], $suites);
        $this->result = null;
        $this->listener->beginRun();
        $this->result = $this->command->runSuite($root);
    }

    public function hasFailed(): bool
    {
        return ($this->result && !$this->result->wasSuccessfulIgnoringWarnings())
            || array_filter(array_keys($this->listener->issues), [$this->command, 'failsOn']);
    }

    public function hasStopped(): bool
    {
        return $this->result && $this->result->shouldStop();
    }

    public function coverage(): ?object
    {
        $result = $this->result ?? $this->listener->result;
        return $result ? $result->getCodeCoverage() : null;
    }

    public function close(): void
    {
    }

    /** The classes that PHPUnit would run of a file: the one that is named like the file, or else all test classes. */
    private function testClassesIn(string $file): array
    {
        $names = get_declared_classes();
        $namedLikeFile = preg_grep('/(?<![^_\\\\])' . preg_quote(basename($file, '.php'), '/') . '$/', $names);
        $named = self::testClassesAmong($namedLikeFile, $file);
        return $named ? [$named[0]] : self::testClassesAmong($names, $file);
    }

    private static function testClassesAmong(array $names, string $file): array
    {
        $found = [];
        foreach ($names as $name) {
            if (!is_subclass_of($name, Test::class) && !method_exists($name, 'suite')) {
                continue;
            }
            $class = new \ReflectionClass($name);
            if ($class->getFileName() === $file && !$class->isAnonymous()) {
                $found[$class->getName()] = $class;
            }
        }
        return array_values($found);
    }
}
