<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/**
 * Loads a test file, and makes up for what plain PHPUnit has because it loads all files at once:
 * a parent class in another test file, and the tests of other files on which these depend.
 */
final class FileLoader
{
    private Runner $runner;
    private Report $report;
    /** Every test file of phpunit.xml, with the groups of its folder. */
    private array $index;

    public function __construct(Runner $runner, Report $report, array $index)
    {
        $this->runner = $runner;
        $this->report = $report;
        $this->index = $index;
    }

    /** The TestSuites that a file needs, in the order in which they must run, its own last. */
    public function load(string $file): array
    {
        $fromSiblings = fn (string $class) => $this->includeSibling($class);
        spl_autoload_register($fromSiblings);
        try {
            $seen = [];
            return $this->withDependencies(realpath($file) ?: $file, $seen);
        } finally {
            spl_autoload_unregister($fromSiblings);
        }
    }

    private function withDependencies(string $file, array &$seen): array
    {
        $seen[$file] = true;
        $own = $this->runner->load($file, $this->index[$file] ?? []);
        $suites = [];
        foreach ($own->requires() as $dependency) {
            $class = $dependency->getTargetClassName();
            $reflection = class_exists($class) ? new \ReflectionClass($class) : null;
            $declaringFile = $reflection ? (string) $reflection->getFileName() : '';
            if (isset($this->index[$declaringFile]) && !isset($seen[$declaringFile])) {
                $this->report->dependencyClasses[] = $reflection->getName();
                array_push($suites, ...$this->withDependencies($declaringFile, $seen));
            }
        }
        return [...$suites, $own];
    }

    private function includeSibling(string $class): void
    {
        $name = substr(strrchr("\\{$class}", '\\'), 1) . '.php';
        foreach (array_keys($this->index) as $file) {
            if (basename($file) === $name && !class_exists($class, false)) {
                (static fn () => include_once func_get_arg(0))($file);
            }
        }
    }
}
