<?php

declare(strict_types=1);

namespace Paralane;

/** What a host needs of one generation of PHPUnit. */
interface Runner
{
    /** Reads the options and phpunit.xml, loads the bootstrap, and calls `$ready`, which never returns. */
    public function boot(array $argv, callable $ready): void;

    /** A TestSuite with the tests of one file. `$groups` are those that phpunit.xml gives its folder. */
    public function load(string $file, array $groups): object;

    /** Runs TestSuites in order, as one run of PHPUnit. */
    public function run(string $name, array $suites): void;

    /** PHPUnit would exit with a failure, as it does for a risky test under `failOnRisky`. */
    public function hasFailed(): bool;

    /** PHPUnit would run no further test, as under `stopOnRisky`. */
    public function hasStopped(): bool;

    /** The CodeCoverage of the last run. */
    public function coverage(): ?object;

    public function close(): void;
}
