<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Listening;

use PHPUnit\Framework\AssertionFailedError;
use PHPUnit\Framework\ExceptionWrapper;
use PHPUnit\Framework\ExpectationFailedException;
use PHPUnit\Framework\Test;
use PHPUnit\Framework\TestCase;
use PHPUnit\Framework\TestResult;
use PHPUnit\Framework\TestSuite;
use PHPUnit\Framework\Warning;
use PHPUnit\Framework\WarningTestCase;
use PHPUnit\Paralane\Failure;
use PHPUnit\Paralane\Report;
use PHPUnit\TextUI\ResultPrinter;
use PHPUnit\Util\Filter;

/** Reports the results of PHPUnit 9, in the place of its printer. */
final class Listener implements ResultPrinter
{
    /** The result of the run that is under way. */
    public ?TestResult $result = null;
    /** The kinds of issue in this run, as keys, named as in PHPUnit's `failOn…` settings. */
    public array $issues = [];
    private Report $report;
    private Deprecations $deprecations;
    private array $suites = [];

    public function __construct(Report $report)
    {
        $this->report = $report;
        $this->deprecations = new Deprecations($report);
    }

    public function beginRun(): void
    {
        $this->result = null;
        $this->suites = $this->issues = [];
    }

    public function startTestSuite(TestSuite $suite): void
    {
        if (!$this->suites) {
            $this->report->plan($suite, fn (Test $test, TestSuite $in) => $this->describe($test, $in->getName())[0]);
        }
        $this->suites[] = $suite->getName();
    }

    public function endTestSuite(TestSuite $suite): void
    {
        array_pop($this->suites);
    }

    public function startTest(Test $test): void
    {
        $this->report->startTest(...$this->describe($test));
        if ($test instanceof TestCase && $test->getTestResultObject()) {
            $this->result = $test->getTestResultObject();
            $this->deprecations->watch($this->result);
        }
    }

    public function endTest(Test $test, float $time): void
    {
        $this->deprecations->unwatch();
        if ($test instanceof TestCase && !$test->hasExpectationOnOutput()) {
            fwrite(STDOUT, $test->getActualOutput());
        }
        $this->report->endTest($time, count($test));
    }

    public function addError(Test $test, \Throwable $t, float $time): void
    {
        $this->during($test, fn () => $this->report->fail(self::toError($t)));
    }

    public function addFailure(Test $test, AssertionFailedError $e, float $time): void
    {
        $this->addError($test, $e, $time);
    }

    public function addWarning(Test $test, Warning $e, float $time): void
    {
        $this->issues['Warning'] = true;
        $this->report->noteOnTest('warning', $e->getMessage());
        if ($test instanceof WarningTestCase || ($test instanceof TestCase && $test->getStatus() < 0)) {
            $this->during($test, fn () => $this->report->markNotRun('skipped', $e->getMessage()));
        }
    }

    public function addRiskyTest(Test $test, \Throwable $t, float $time): void
    {
        $this->issues['Risky'] = true;
        $this->report->noteOnTest('risky', explode("\n\n", $t->getMessage())[0]);
    }

    public function addIncompleteTest(Test $test, \Throwable $t, float $time): void
    {
        $this->issues['Incomplete'] = true;
        $this->during($test, fn () => $this->report->markNotRun('todo', $t->getMessage()));
    }

    public function addSkippedTest(Test $test, \Throwable $t, float $time): void
    {
        $this->issues['Skipped'] = true;
        $this->during($test, fn () => $this->report->markNotRun('skipped', $t->getMessage()));
    }

    public function write(string $buffer): void
    {
        if (preg_match('/^\s*(?:Warning|Error)(?::| -)\s+(.+)/s', $buffer, $match)) {
            $this->report->note('warning', $match[1]);
        }
    }

    public function printResult(TestResult $result): void
    {
    }

    /** A result can come with no start or end, such as that of a test that depends on a larger one. */
    private function during(Test $test, callable $record): void
    {
        if ($this->report->isInTest()) {
            $record();
            return;
        }
        $this->report->startTest(...$this->describe($test));
        $record();
        $this->report->endTest(0);
    }

    /** A test's name, file and line. */
    private function describe(Test $test, ?string $suiteName = null): array
    {
        if ($test instanceof TestSuite) {
            return [explode('::', $test->getName(), 2)];
        }
        if (!$test instanceof TestCase) {
            return [[method_exists($test, 'getName') ? basename($test->getName()) : get_class($test)]];
        }
        // PHPUnit makes a placeholder test for a broken data provider, or a class with no test.
        if (preg_match('/^PHPUnit.Framework.(Error|Warning|Skipped|Incomplete)TestCase$/', get_class($test))) {
            return [explode('::', $suiteName ?? end($this->suites), 2)];
        }
        $name = [get_class($test), $test->getName()];
        if (!method_exists($test, $test->getName(false))) {
            return [$name];
        }
        $method = new \ReflectionMethod($test, $test->getName(false));
        return [$name, $method->getFileName(), $method->getStartLine()];
    }

    private static function toError(\Throwable $thrown): array
    {
        $chain = [];
        for ($link = $thrown; $link && count($chain) <= Failure::MAX_CAUSES;) {
            $isWrapper = $link instanceof ExceptionWrapper;
            $class = $isWrapper ? $link->getClassName() : get_class($link);
            $chain[] = [$class, $link->getMessage(), Filter::getFilteredStacktrace($link)];
            $link = $isWrapper ? $link->getPreviousWrapped() : $link->getPrevious();
        }
        $comparison = $thrown instanceof ExpectationFailedException ? $thrown->getComparisonFailure() : null;
        return $comparison
            ? Failure::fromChain($chain, $comparison->getExpectedAsString(), $comparison->getActualAsString())
            : Failure::fromChain($chain);
    }
}
