<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/** Turns what PHPUnit says about the tests of a file into records. */
final class Report
{
    private const MAX_LISTED_ISSUES = 20;

    public bool $hasFailure = false;
    /** How many tests PHPUnit means to run, once it has applied its filters. */
    public int $planned = 0;
    /** Classes of other files, which run only because a test of this file depends on them. */
    public array $dependencyClasses = [];
    private Session $session;
    private string $file;
    private ?Selection $selection;
    private int $ended = 0;
    private ?array $test = null;
    private array $issues = [];

    public function __construct(Session $session)
    {
        $this->session = $session;
    }

    /** `$message` is the file's `run` message. */
    public function beginFile(array $message): void
    {
        $this->file = $message['absolutePath'];
        $this->selection = isset($message['selection']) ? new Selection($message['selection'], $this->file) : null;
        $this->planned = $this->ended = 0;
        $this->dependencyClasses = $this->issues = [];
    }

    /** Call it when PHPUnit has sorted and filtered the tests, and run none. `$nameOf` is for `Selection::apply`. */
    public function plan(object $root, callable $nameOf): void
    {
        if ($this->selection) {
            $outline = $this->selection->apply($root, $this->dependencyClasses, $nameOf);
            $this->session->send(['type' => 'outline', 'outline' => $outline]);
        }
        $this->planned = count($root);
    }

    /** `$file` and `$line` say where the test is declared. */
    public function startTest(array $name, ?string $file = null, ?int $line = null): void
    {
        $isHere = $line !== null && $file === realpath($this->file);
        $this->test = ['name' => $name, 'outcome' => 'passed'] + ($isHere ? ['line' => $line] : []);
        $this->session->send($this->isInDependency() ? ['type' => 'alive'] : ['type' => 'test-start', 'name' => $name]);
    }

    public function isInTest(): bool
    {
        return $this->test !== null;
    }

    public function fail(array $error): void
    {
        if ($this->test['outcome'] === 'failed') {
            $this->test['error']['message'] .= "\n\nThen: {$error['message']}";
        } else {
            $this->test = ['outcome' => 'failed', 'error' => $error] + $this->test;
        }
    }

    /** Marks the open test as `skipped` or `todo`, unless it has failed. */
    public function markNotRun(string $outcome, string $reason): void
    {
        if ($this->test['outcome'] === 'failed') {
            return;
        }
        $this->test['outcome'] = $outcome;
        if ($reason !== '') {
            $this->test['reason'] = Failure::truncate($reason);
        }
        if ($outcome === 'todo') {
            $this->noteOnTest('incomplete', $reason);
        } else {
            $this->listIssue('skipped', implode('::', $this->test['name']));
        }
    }

    /** Ends the open test. `$count` is more than 1 where PHPUnit gives one result for a whole data provider. */
    public function endTest(float $seconds, int $count = 1): void
    {
        if (!$this->isInDependency()) {
            $this->test['durationMs'] = round($seconds * 1000, 3);
            $this->session->send(['type' => 'test-end', 'test' => $this->test]);
            $this->hasFailure = $this->hasFailure || $this->test['outcome'] === 'failed';
        } elseif ($this->test['outcome'] === 'failed') {
            [$name, $cause] = [implode('::', $this->test['name']), $this->test['error']['message']];
            $this->error(['message' => "{$name}, on which this file depends, failed: {$cause}"]);
        }
        $this->test = null;
        $this->ended += $count;
    }

    public function noteOnTest(string $kind, string $message): void
    {
        $this->note($kind, rtrim(implode('::', $this->test['name'] ?? [basename($this->file)]) . ": {$message}", ': '));
    }

    public function note(string $kind, string $message): void
    {
        $message = Failure::truncate(trim($message));
        $this->listIssue($kind, $message);
        $this->session->send(['type' => 'note', 'note' => ['kind' => $kind, 'message' => $message]]);
    }

    public function error(array $error, ?array $hook = null): void
    {
        $this->hasFailure = true;
        $this->session->send(['type' => 'error', 'error' => $error] + ($hook ? ['name' => $hook] : []));
    }

    public function isComplete(): bool
    {
        return $this->planned > 0 && $this->ended >= $this->planned && !$this->isInTest();
    }

    /** Adds PHPUnit's own verdict, where the tests alone don't show it. */
    public function endFile(bool $hasFailed, bool $hasStopped): void
    {
        $issues = implode("\n", array_keys($this->issues));
        if ($hasFailed && !$this->hasFailure) {
            $this->error(['message' => "PHPUnit is set to fail on at least one of these.\n{$issues}"]);
        }
        if (!$hasStopped) {
            return;
        }
        if (!$this->hasFailure && $this->ended < $this->planned) {
            $this->error(['message' => "PHPUnit is set to stop on one of these, so not every test ran.\n{$issues}"]);
        }
        $note = ['kind' => 'warning', 'message' => 'PHPUnit is set to stop here, so no further file starts.'];
        $this->session->send(['type' => 'note', 'note' => $note, 'stopsRun' => true]);
    }

    private function listIssue(string $kind, string $message): void
    {
        if (count($this->issues) < self::MAX_LISTED_ISSUES) {
            $this->issues["{$kind}: {$message}"] = true;
        }
    }

    private function isInDependency(): bool
    {
        return in_array($this->test['name'][0], $this->dependencyClasses, true);
    }
}
