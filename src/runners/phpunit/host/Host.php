<?php

declare(strict_types=1);

namespace Paralane;

/** Runs one file after another, until paralane closes the process or it is no longer fit for more. */
final class Host
{
    private Session $session;
    private array $settings;
    private Report $report;
    private Runner $runner;
    /** The `run` order of the file that has not ended yet. */
    private ?array $file;

    public function __construct(Session $session)
    {
        $this->session = $session;
        $this->settings = $session->order['settings'];
        $this->report = new Report($session);
    }

    public function start(): void
    {
        $this->file = $this->session->nextFile() ?? exit(0);
        $this->report->beginFile($this->file['absolutePath']);
        register_shutdown_function(fn () => $this->explainExit());

        $_SERVER['argv'] = $GLOBALS['argv'] = ['phpunit', ...$this->settings['args']];
        $_SERVER['argc'] = $GLOBALS['argc'] = count($_SERVER['argv']);
        PhpUnit::load($this->settings['entry']);
        $this->runner = PhpUnit::hasEvents()
            ? new Events\EventRunner($this->session, $this->report)
            : new Listening\ListeningRunner($this->session, $this->report);
        $this->runner->boot($_SERVER['argv'], fn () => $this->serve());
    }

    private function serve(): void
    {
        $state = $this->session->order['shared'] ? new ProcessState() : null;
        $loader = new FileLoader($this->runner, $this->report, $this->settings['indexFile']);
        while ($this->file) {
            ['absolutePath' => $path, 'last' => $isLast] = $this->file;
            try {
                $this->runner->run($path, $loader->load($path));
                $this->conclude();
            } catch (\Throwable $thrown) {
                $this->report->error(Failure::fromThrowable($thrown));
            }
            $retired = $isLast || !$state ? null : $this->whyRetire($state, $path);
            $reusable = !$isLast && $state && !$retired && !$this->session->isForked();
            $this->file = null;
            $this->session->endFile($reusable, $retired);
            $this->file = $reusable ? $this->session->nextFile() : null;
            if ($this->file) {
                $this->report->beginFile($this->file['absolutePath']);
                $state->restore();
            }
        }
        $this->runner->close();
        exit(0);
    }

    private function conclude(): void
    {
        $this->report->endFile($this->runner->hasFailed(), $this->runner->hasStopped());
        if (isset($this->session->order['coverage'])) {
            Coverage\Artifact::send($this->session, $this->runner->coverage(), $this->settings['keepsPhpCoverage']);
        }
        if (isset($this->session->order['inputs'])) {
            Inputs::send($this->session, $this->file['absolutePath']);
        }
    }

    private function whyRetire(ProcessState $state, string $path): ?string
    {
        if ($this->report->hasFailure || $this->runner->hasStopped()) {
            return 'a file failed or stopped PHPUnit';
        }
        // What these set off comes later, and would be charged to another file.
        $source = (string) @file_get_contents($path);
        if (preg_match('/\b(register_shutdown_function|pcntl_alarm)\s*\(/i', $source, $call)) {
            return "a file calls {$call[1]}()";
        }
        return $state->whatIsLost();
    }

    /** Runs as PHP shuts down, so also after `exit` and after a fatal error. */
    private function explainExit(): void
    {
        if (!$this->file || $this->session->isForked()) {
            return;
        }
        ini_set('memory_limit', '-1');
        $last = error_get_last();
        if ($last && $last['type'] & Failure::FATAL) {
            $this->report->error(Failure::fromFatal($last));
        } elseif ($this->report->isComplete()) {
            $this->conclude();
            $this->session->endFile(false, 'a hook called exit');
        }
    }
}
