<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/** Runs one file after another, until paralane closes the process or its state can't be restored. */
final class Host
{
    private Session $session;
    private Report $report;
    private SymfonyBridge $bridge;
    private Runner $runner;
    /** The `run` message of the file that has not ended yet. */
    private ?array $file;
    private ?CodeCache $codeCache = null;
    private ?Inputs\Recorder $inputs = null;
    private bool $bootstrapHasEffects = false;
    private ?Forking\ChildExit $childExit = null;

    public function __construct(Session $session)
    {
        $this->session = $session;
        $this->report = new Report($session);
        $this->bridge = new SymfonyBridge($session, $this->report);
    }

    public function start(): void
    {
        $this->file = $this->session->nextFile() ?? exit(0);
        $cachesCode = $this->session->settings['cachesCode'] && empty($this->session->start['wantsFullInputs']);
        $this->codeCache = $cachesCode ? new CodeCache($this->session) : null;
        $index = json_decode(file_get_contents($this->session->settings['indexFile']), true);
        $_SERVER['argv'] = $GLOBALS['argv'] = ['phpunit', ...$this->session->settings['args']];
        $_SERVER['argc'] = $GLOBALS['argc'] = count($_SERVER['argv']);
        // A file that is to have a newly started process, such as for a debugger, comes as the last.
        if ($this->session->settings['forks'] && !$this->file['last']) {
            $server = new Forking\ForkServer($this->session, $this->codeCache);
            $server->serve($this->file, fn (?Forking\ChildExit $childExit) => $this->loadProject($childExit));
        } else {
            $this->codeCache && $this->codeCache->update();
            $this->loadProject(null);
        }
        $this->runner = PhpUnit::hasEvents()
            ? new Events\EventRunner($this->session, $this->report)
            : new Listening\ListeningRunner($this->session, $this->report);
        $this->runner->boot($_SERVER['argv'], fn () => $this->serve($index));
    }

    /** Makes this the process of its first file, and runs the project's autoloader. */
    private function loadProject(?Forking\ChildExit $childExit): void
    {
        $this->childExit = $childExit;
        $this->report->beginFile($this->file);
        register_shutdown_function(fn () => $this->reportExit());
        $this->inputs = isset($this->session->start['inputs']) ? new Inputs\Recorder($this->session) : null;
        PhpUnit::load($this->session->settings['entry']);
        $this->codeCache && $this->codeCache->watchForInterception();
        $this->bridge->findHandler();
    }

    private function serve(array $index): void
    {
        $this->bridge->endBootstrap();
        $this->bootstrapHasEffects = $this->inputs && $this->inputs->hasEffects();
        $state = $this->session->start['shared'] ? new ProcessState() : null;
        $loader = new FileLoader($this->runner, $this->report, $index);
        $this->codeCache && $this->codeCache->watchForInterception();
        while ($this->file) {
            ['absolutePath' => $path, 'last' => $isLast] = $this->file;
            try {
                $this->codeCache && $this->codeCache->beginFile($path);
                $this->runner->run($path, $loader->load($path));
                $this->reportFile();
            } catch (\Throwable $thrown) {
                $this->report->error(Failure::fromThrowable($thrown));
            }
            $retired = $isLast || !$state ? null : $this->whyNotReusable($state, $path);
            $reusable = !$isLast && $state && !$retired && !$this->session->isForked();
            $this->file = null;
            $this->session->endFile($reusable, $retired);
            $this->file = $reusable ? $this->session->nextFile() : null;
            if ($this->file) {
                $this->report->beginFile($this->file);
                $state->restore();
                $this->bridge->enableListener();
            }
        }
        $this->runner->close();
        if (Inputs\Recorder::$active) {
            Inputs\FileWrapper::giveUp();
        }
        if ($this->codeCache) {
            $this->codeCache->record($path);
        }
        if ($this->childExit) {
            $this->childExit->prepare();
        }
        exit(0);
    }

    private function reportFile(): void
    {
        $part = $this->file['selection']['index'] ?? null;
        $countsTowardLimit = $this->bridge->endFile($this->file['absolutePath'], $part);
        $this->report->endFile($this->runner->hasFailed(), $this->runner->hasStopped());
        if (isset($this->session->start['coverage'])) {
            Coverage\Merger::send($this->session, $this->runner->coverage());
        }
        if ($this->inputs) {
            // A replayed file would add nothing to the run's count of deprecations.
            $countsTowardLimit && $this->inputs->effect('unknown');
            $this->inputs->send($this->file['absolutePath']);
        }
    }

    private function whyNotReusable(ProcessState $state, string $path): ?string
    {
        if ($this->report->hasFailure || $this->runner->hasStopped()) {
            return 'a file failed or stopped PHPUnit';
        }
        if ($this->inputs && !$this->bootstrapHasEffects && $this->inputs->hasEffects()) {
            return 'a file did what no record of inputs can follow';
        }
        // A shutdown function or an alarm acts later, and its error would be blamed on another file.
        $source = (string) @file_get_contents($path);
        if (preg_match('/\b(register_shutdown_function|pcntl_alarm)\s*\(/i', $source, $call)) {
            return "a file calls {$call[1]}()";
        }
        return $state->whyNotRestorable();
    }

    /** Reports a file that ended the process, by `exit` or by a fatal error. It runs as PHP shuts down. */
    private function reportExit(): void
    {
        if (!$this->file || $this->session->isForked()) {
            return;
        }
        ini_set('memory_limit', '-1');
        $last = error_get_last();
        if ($last && $last['type'] & Failure::FATAL) {
            $this->report->error(Failure::fromFatal($last));
        } elseif ($this->report->isComplete()) {
            $this->reportFile();
            $this->session->endFile(false, 'a hook called exit');
        }
    }
}
