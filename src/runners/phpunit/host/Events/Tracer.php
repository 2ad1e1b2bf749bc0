<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Events;

use PHPUnit\Event\Code\Test as TestValue;
use PHPUnit\Event\Code\Throwable;
use PHPUnit\Event\Event;
use PHPUnit\Event\Telemetry\HRTime;
use PHPUnit\Event\Test;
use PHPUnit\Event\TestRunner;
use PHPUnit\Event\TestSuite;
use PHPUnit\Paralane\Failure;
use PHPUnit\Paralane\Report;
use PHPUnit\TestRunner\IssueFilter;
use PHPUnit\TextUI\Configuration\Registry;

/** Reports the events of PHPUnit 10 and later. `::class` loads nothing, so a version may lack some of these. */
final class Tracer implements \PHPUnit\Event\Tracer\Tracer
{
    /** The suite that is about to run. PHPUnit's events hold only a description of it. */
    public ?object $root = null;
    private ?string $testId = null;
    private HRTime $startedAt;
    private HRTime $now;
    private bool $hasRunnerWarning = false;

    /** `$ready` is called once, when PHPUnit has finished its set-up. */
    public function __construct(private Report $report, private ?\Closure $ready)
    {
    }

    public function trace(Event $event): void
    {
        if ($event instanceof TestRunner\Started && $this->ready) {
            [$ready, $this->ready] = [$this->ready, null];
            $ready();
        }
        $this->now = $event->telemetryInfo()->time();
        match ($event::class) {
            TestRunner\ExecutionStarted::class => $this->report->plan(
                $this->root,
                static fn (object $test): array => self::nameOf($test->valueObjectForEvents()),
            ),
            Test\PreparationStarted::class => $this->enter($event->test()),
            Test\Failed::class, Test\Errored::class => $this->enter($event->test())->fail(self::toError($event)),
            Test\PhpunitErrorTriggered::class => $this->enter($event->test())
                ->fail(['message' => trim($event->message())]),
            Test\Skipped::class => $this->enter($event->test())->markNotRun('skipped', $event->message()),
            Test\MarkedIncomplete::class => $this->enter($event->test())
                ->markNotRun('todo', $event->throwable()->message()),
            Test\ConsideredRisky::class => $this->report->noteOnTest('risky', $event->message()),
            Test\PrintedUnexpectedOutput::class => fwrite(STDOUT, $event->output()),
            Test\Finished::class, TestSuite\Started::class, TestSuite\Finished::class => $this->flush(),
            TestSuite\Skipped::class => $this->skipAll($event),
            Test\BeforeFirstTestMethodErrored::class,
            Test\BeforeFirstTestMethodFailed::class,
            Test\AfterLastTestMethodErrored::class,
            Test\AfterLastTestMethodFailed::class => $this->report->error(
                self::toError($event),
                [$event->testClassName(), $event->calledMethod()->methodName()],
            ),
            default => $this->noteIssue($event),
        };
    }

    /** Ends the open test. PHPUnit sends no `Finished` for one that never got past its set-up. */
    public function flush(): void
    {
        if ($this->testId !== null) {
            $this->testId = null;
            $this->report->endTest($this->now->duration($this->startedAt)->asFloat());
        }
    }

    public function takeRunnerWarning(): bool
    {
        [$had, $this->hasRunnerWarning] = [$this->hasRunnerWarning, false];
        return $had;
    }

    private function enter(TestValue $test): Report
    {
        if ($test->id() !== $this->testId) {
            $this->flush();
            [$this->testId, $this->startedAt] = [$test->id(), $this->now];
            $test->isTestMethod()
                ? $this->report->startTest(self::nameOf($test), $test->file(), $test->line())
                : $this->report->startTest(self::nameOf($test));
        }
        return $this->report;
    }

    private static function nameOf(TestValue $test): array
    {
        return $test->isTestMethod() ? [$test->className(), $test->name()] : [basename($test->name())];
    }

    private function skipAll(TestSuite\Skipped $event): void
    {
        foreach ($event->testSuite()->tests() as $test) {
            $this->enter($test)->markNotRun('skipped', $event->message());
        }
        $this->flush();
    }

    private function noteIssue(Event $event): void
    {
        if (!preg_match('/\\\\(Php|Phpunit)?(Deprecation|Warning|Notice|Error)Triggered$/', $event::class, $match)) {
            return;
        }
        $isOnTest = method_exists($event, 'test');
        if (self::isIgnored($event, $isOnTest && $match[1] !== 'Phpunit')) {
            return;
        }
        $this->hasRunnerWarning = $this->hasRunnerWarning || $event instanceof TestRunner\WarningTriggered;
        if ($match[2] === 'Deprecation') {
            $this->report->note('deprecation', $event->message());
        } elseif ($isOnTest) {
            $this->report->noteOnTest('warning', $event->message());
        } else {
            $this->report->note('warning', $event->message());
        }
    }

    private static function isIgnored(Event $event, bool $isFromTestedCode): bool
    {
        $flag = static fn (string $method): bool => method_exists($event, $method) && $event->{$method}();
        if ($flag('ignoredByBaseline') || $flag('ignoredByTest')) {
            return true;
        }
        return $isFromTestedCode && class_exists(IssueFilter::class)
            ? !(new IssueFilter(Registry::get()->source()))->shouldBeProcessed($event)
            : $flag('wasSuppressed');
    }

    private static function toError(Event $event): array
    {
        $chain = [];
        $next = static fn (Throwable $link): ?Throwable => $link->hasPrevious() ? $link->previous() : null;
        for ($link = $event->throwable(); $link && count($chain) <= Failure::MAX_CAUSES; $link = $next($link)) {
            $chain[] = [$link->className(), $link->message(), $link->stackTrace()];
        }
        $compares = $event instanceof Test\Failed && $event->hasComparisonFailure();
        $comparison = $compares ? $event->comparisonFailure() : null;
        return Failure::fromChain($chain, $comparison?->expected() ?? '', $comparison?->actual() ?? '');
    }
}
