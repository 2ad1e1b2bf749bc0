<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/** Drives one generation of PHPUnit. */
abstract class Runner
{
    protected Session $session;
    protected Report $report;

    public function __construct(Session $session, Report $report)
    {
        $this->session = $session;
        $this->report = $report;
    }

    /** Reads the options and phpunit.xml, loads the bootstrap, and calls `$ready`, which never returns. */
    abstract public function boot(array $argv, callable $ready): void;

    /** Loads a TestSuite with the tests of one file. `$groups` are those that phpunit.xml gives its folder. */
    abstract public function load(string $file, array $groups): object;

    /** Runs TestSuites in order, as one run of PHPUnit. */
    abstract public function run(string $name, array $suites): void;

    /** Whether PHPUnit would exit with a failure, as it does for a risky test under `failOnRisky`. */
    abstract public function hasFailed(): bool;

    /** Whether PHPUnit would run no further test, as under `stopOnRisky`. */
    abstract public function hasStopped(): bool;

    /** The CodeCoverage of the last run. */
    abstract public function coverage(): ?object;

    /** Tells PHPUnit's extensions that no file follows. */
    abstract public function close(): void;
}
