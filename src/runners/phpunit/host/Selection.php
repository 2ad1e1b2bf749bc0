<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

use PHPUnit\Framework\TestCase;
use PHPUnit\Framework\TestSuite;

/** Narrows a file to some of its tests, as src/core/protocol/selection.ts describes. Each data set is a test. */
final class Selection
{
    private array $selection;
    private string $file;
    /** The file's own tests in the order of running, and their names. */
    private array $tests = [];
    private array $names = [];
    /** The tests of other files on which this one depends. */
    private array $borrowed = [];
    private array $missedLines = [];

    public function __construct(array $selection, string $file)
    {
        $this->selection = $selection;
        $this->file = realpath($file) ?: $file;
    }

    /**
     * Removes the other tests from a suite that PHPUnit has sorted and filtered, and returns the outline.
     * `$nameOf` is given a test and the suite that holds it.
     */
    public function apply(TestSuite $root, array $dependencyClasses, callable $nameOf): array
    {
        $this->collect($root, $dependencyClasses, $nameOf);
        $kind = $this->selection['kind'];
        $selected = $kind === 'part' ? $this->inPart() : ($kind === 'lines' ? $this->atLines() : []);
        $own = array_intersect_key($this->tests, array_flip($selected));
        self::prune($root, array_flip(array_map('spl_object_id', $own ? [...$own, ...$this->borrowed] : [])));
        // PHPUnit destructs a test as soon as it has run, unless something else holds it.
        $this->tests = $this->borrowed = [];
        return ['tests' => $this->names, 'selected' => $selected, 'missedLines' => $this->missedLines];
    }

    private function collect(TestSuite $suite, array $dependencyClasses, callable $nameOf): void
    {
        foreach ($suite as $test) {
            if ($test instanceof TestSuite) {
                $this->collect($test, $dependencyClasses, $nameOf);
            } elseif (in_array(get_class($test), $dependencyClasses, true)) {
                $this->borrowed[] = $test;
            } else {
                $this->tests[] = $test;
                $this->names[] = $nameOf($test, $suite);
            }
        }
    }

    private static function prune(TestSuite $suite, array $keptIds): bool
    {
        $isKept = static fn (object $test): bool => $test instanceof TestSuite
            ? self::prune($test, $keptIds)
            : isset($keptIds[spl_object_id($test)]);
        $kept = array_values(array_filter(iterator_to_array($suite, false), $isKept));
        $suite->setTests($kept);
        return $kept !== [];
    }

    private function inPart(): array
    {
        $index = $this->selection['index'];
        $from = $this->startOf($index);
        return array_slice(array_keys($this->tests), $from, $this->startOf($index + 1) - $from);
    }

    /** PHPUnit skips a test whose dependency has not run, so a cut between the two moves on until it is past both. */
    private function startOf(int $part): int
    {
        ['count' => $parts] = $this->selection;
        $total = count($this->tests);
        $planned = $this->selection['starts'][$part] ?? (int) ceil($part * $total / $parts);
        $start = $part > 0 && $this->borrowed ? $total : min($planned, $total);
        $dependencies = $this->dependencies();
        do {
            $before = $start;
            foreach ($dependencies as $position => $needed) {
                [$first, $last] = [min($position, ...$needed), max($position, ...$needed)];
                $start = $first < $start && $start <= $last ? $last + 1 : $start;
            }
        } while ($start !== $before);
        return $start;
    }

    /** The tests of the methods that enclose the lines, or else of the classes, and the tests on which they depend. */
    private function atLines(): array
    {
        $selected = [];
        foreach (array_column($this->selection['targets'], 'line') as $line) {
            $inClass = $inMethod = [];
            foreach ($this->tests as $position => $test) {
                [$class, $method] = [new \ReflectionClass($test), $this->methodAt($position)];
                if ($class->hasMethod($method) && $this->encloses($class->getMethod($method), $line)) {
                    $inMethod[] = $position;
                } elseif ($this->encloses($class, $line)) {
                    $inClass[] = $position;
                }
            }
            array_push($selected, ...($inMethod ?: $inClass));
            if (!$inMethod && !$inClass) {
                $this->missedLines[] = $line;
            }
        }
        $dependencies = $this->dependencies();
        for ($at = 0; $at < count($selected); $at++) {
            array_push($selected, ...array_diff($dependencies[$selected[$at]] ?? [], $selected));
        }
        sort($selected);
        return array_values(array_unique($selected));
    }

    private function encloses(\Reflector $code, int $line): bool
    {
        return $code->getFileName() === $this->file && $code->getStartLine() <= $line && $line <= $code->getEndLine();
    }

    /** For each test that depends on others of this file, by its position, the positions of those. */
    private function dependencies(): array
    {
        $byTarget = $dependencies = [];
        foreach ($this->tests as $position => $test) {
            $byTarget[strtolower($this->methodAt($position))][] = $position;
            $byTarget['class'][] = $position;
        }
        foreach ($this->tests as $position => $test) {
            foreach ($test instanceof TestCase ? $test->requires() : [] as $dependency) {
                $target = strtolower(substr((string) strrchr($dependency->getTarget(), ':'), 1));
                $dependencies[$position] = [...$dependencies[$position] ?? [], ...$byTarget[$target] ?? []];
            }
        }
        return array_filter($dependencies);
    }

    private function methodAt(int $position): string
    {
        return explode(' ', $this->names[$position][1] ?? '')[0];
    }
}
