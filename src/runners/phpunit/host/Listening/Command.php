<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Listening;

use PHPUnit\Framework\TestResult;
use PHPUnit\Framework\TestSuite;

/** PHPUnit 9's command, in two steps: the set-up once, and then a run for each file. */
final class Command extends \PHPUnit\TextUI\Command
{
    public function prepare(array $argv, array $overrides): void
    {
        $this->handleArguments($argv);
        $this->arguments = $overrides + $this->arguments;
        unset($this->arguments['test']);
    }

    public function runSuite(TestSuite $suite): TestResult
    {
        return $this->createRunner()->run($suite, $this->arguments, [], false);
    }

    /** Whether a `failOn…` setting is on. `$issue` is `Risky`, `Warning`, `Incomplete` or `Skipped`. */
    public function failsOn(string $issue): bool
    {
        $setting = "failOn{$issue}";
        $configuration = $this->arguments['configurationObject'] ?? null;
        return $this->arguments[$setting] ?? ($configuration && $configuration->phpunit()->{$setting}());
    }

    /** With a suite in place, PHPUnit loads none of the files that phpunit.xml names. */
    protected function handleCustomTestSuite(): void
    {
        $this->arguments['test'] = new TestSuite();
    }
}
