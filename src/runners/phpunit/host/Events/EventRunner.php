<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Events;

use PHPUnit\Event\Facade as Events;
use PHPUnit\Event\TestSuite\TestSuiteBuilder;
use PHPUnit\Framework\TestSuite;
use PHPUnit\Paralane\PhpUnit;
use PHPUnit\Paralane\Runner;
use PHPUnit\Runner\CodeCoverage;
use PHPUnit\Runner\ErrorHandler;
use PHPUnit\Runner\Version;
use PHPUnit\TestRunner\TestResult\Facade as Results;
use PHPUnit\TextUI\Application;
use PHPUnit\TextUI\Configuration\Registry;
use PHPUnit\TextUI\ShellExitCodeCalculator;
use PHPUnit\TextUI\TestRunner;

/**
 * Drives PHPUnit 10 and later. Its Application can start only once in a process, so it is given an empty folder,
 * and the files run inside the handler of its `TestRunner\Started` event.
 */
final class EventRunner extends Runner
{
    /** The ErrorHandler methods that start and stop watching for errors while files load, in PHPUnit 13 and in 12. */
    private const LOAD_WATCHERS = [
        'registerForNonTestCaseContext' => 'restoreForNonTestCaseContext',
        'registerDeprecationHandler' => 'restoreDeprecationHandler',
    ];

    private Tracer $tracer;

    public function boot(array $argv, callable $ready): void
    {
        $this->tracer = new Tracer($this->report, $ready);
        Events::instance()->registerTracer($this->tracer);

        $emptyFolder = $this->session->scratchPath('empty');
        mkdir($emptyFolder);
        array_push($argv, '--no-output', "--cache-directory={$this->session->cacheDir}");
        $paths = $this->session->settings['coveragePaths'] ?? null;
        if ($paths !== null) {
            // PHPUnit takes coverage only when a report is asked for.
            $argv[] = '--coverage-php=' . $this->session->scratchPath('unused');
            array_push($argv, ...array_map(static fn (string $path) => "--coverage-filter={$path}", $paths));
        }
        exit((new Application())->run([...$argv, $emptyFolder]));
    }

    public function load(string $file, array $groups): object
    {
        $handler = class_exists(ErrorHandler::class) ? ErrorHandler::instance() : null;
        $has = static fn (string $method): bool => is_callable([$handler, $method]);
        $watchers = array_slice(array_filter(self::LOAD_WATCHERS, $has), 0, 1);
        foreach (array_keys($watchers) as $start) {
            $handler->{$start}();
        }
        $this->warnIfInSeveralSuites($file);
        $suite = TestSuite::empty($file);
        $suite->addTestFile($file, $groups);
        foreach ($watchers as $stop) {
            $handler->{$stop}();
        }
        $this->tracer->flush();
        return $suite;
    }

    public function run(string $name, array $suites): void
    {
        $root = $this->tracer->root = TestSuite::empty($name);
        array_map($root->addTest(...), $suites);
        $this->coverage()?->clear();
        Events::emitter()->testSuiteLoaded(TestSuiteBuilder::from($root));
        $history = PhpUnit::classNamed(
            'PHPUnit\Runner\TestRunHistory\NullTestRunHistory',
            'PHPUnit\Runner\ResultCache\NullResultCache',
        );
        (new TestRunner())->run(Registry::get(), new $history(), $root);
        $this->tracer->flush();
    }

    /** PHPUnit's results add up over the files of a process. That is sound, since a process takes no file after a failure. */
    public function hasFailed(): bool
    {
        // A file whose tests are all filtered out must not fail as an empty suite.
        if (!$this->tracer->takeRunnerWarning() && $this->report->planned === 0) {
            return false;
        }
        $calculate = new \ReflectionMethod(ShellExitCodeCalculator::class, 'calculate');
        // Earlier versions take each `failOn…` setting as a parameter of the same name.
        $arguments = array_map(static fn (\ReflectionParameter $parameter) => match ($parameter->name) {
            'result' => Results::result(),
            'configuration' => Registry::get(),
            default => Registry::get()->{$parameter->name}(),
        }, $calculate->getParameters());
        return $calculate->invokeArgs(new ShellExitCodeCalculator(), $arguments) !== 0;
    }

    public function hasStopped(): bool
    {
        return Results::shouldStop();
    }

    public function coverage(): ?object
    {
        return CodeCoverage::instance()->isActive() ? CodeCoverage::instance()->codeCoverage() : null;
    }

    public function close(): void
    {
        Events::emitter()->applicationFinished((int) $this->report->hasFailure);
    }

    /** PHPUnit 11 and later warn of this as they read the suites, and the warning fails their run. */
    private function warnIfInSeveralSuites(string $file): void
    {
        [$first, $second] = $this->session->settings['suitesOfRepeatedFiles'][$file] ?? [null, null];
        if ($first === null || version_compare(Version::series(), '11.0', '<')) {
            return;
        }
        $warn = method_exists(Events::emitter(), 'testRunnerTriggeredPhpunitWarning')
            ? Events::emitter()->testRunnerTriggeredPhpunitWarning(...)
            : Events::emitter()->testRunnerTriggeredWarning(...);
        $warn("The test suites \"{$first}\" and \"{$second}\" both hold {$file}.");
    }
}
