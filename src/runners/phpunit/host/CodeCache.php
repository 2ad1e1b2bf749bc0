<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/**
 * Lets the processes of one run share compiled code through OPcache. A test process only reads the cache, because
 * OPcache hides the deprecations of a file that it compiles from the error handler. Another process compiles what the
 * last test process has included, and OPcache then repeats those deprecations at every include.
 */
final class CodeCache
{
    /** A process for compiling is worth its cost once the cache has missed this often. */
    private const MIN_MISSES = 12;
    /** OPcache's default. A younger file may be rewritten within the second by which its time is compared. */
    private const MIN_AGE_SECONDS = '2';

    private Session $session;
    private string $usedFile;
    /** Where newly started processes keep `$state`. A fork server's cache is in its memory, and so is its state. */
    private ?string $stateFile;
    private array $state;

    public function __construct(Session $session)
    {
        $this->session = $session;
        $this->usedFile = "{$session->cacheDir}/included";
        $this->stateFile = ini_get('opcache.file_cache_only') ? "{$session->cacheDir}/compiled" : null;
        $stored = $this->stateFile ? self::read($this->stateFile) : [];
        $this->state = $stored + ['compiled' => [], 'missed' => [], 'misses' => 0, 'isOff' => false];
        // OPcache stores no file that is younger than this.
        ini_set('opcache.file_update_protection', (string) $_SERVER['REQUEST_TIME']);
    }

    /** Stores files in the cache. The process is of no use afterwards, as this declares what they declare. */
    public static function compile(array $files): bool
    {
        ini_set('display_errors', '0');
        ini_set('log_errors', '0');
        ini_set('memory_limit', '-1');
        ini_set('opcache.file_update_protection', self::MIN_AGE_SECONDS);
        // A fork server has loaded some of them, and declaring their classes again would end this process.
        foreach (array_diff($files, get_included_files()) as $file) {
            try {
                opcache_compile_file($file);
            } catch (\Throwable $unreadable) {
                continue;
            }
        }
        return true;
    }

    /** Has the files that the last test process included compiled: by `$compile`, or else by a new process. */
    public function update(?callable $compile = null): void
    {
        $state = &$this->state;
        $missed = $state['isOff'] ? [] : self::read($this->usedFile);
        if ($missed) {
            unlink($this->usedFile);
            $new = array_keys(array_diff_key($missed, $state['missed']));
            $state['isOff'] = (bool) array_filter($new, [self::class, 'interceptsIncludes']);
            $state['missed'] += $missed;
            $state['misses'] += count($missed);
            if (!$state['isOff'] && $state['misses'] >= self::MIN_MISSES) {
                ($compile ?? [$this, 'compileInNewProcess'])(array_keys($state['missed']));
                $state = ['compiled' => $state['compiled'] + $state['missed'], 'missed' => [], 'misses' => 0] + $state;
            }
            $this->stateFile && file_put_contents($this->stateFile, serialize($state));
        }
        if ($state['isOff']) {
            ini_set('opcache.enable', '0');
        }
    }

    /** Turns the cache off as soon as a test replaces the wrapper of `file://`, which then moves in PHP's list. */
    public function watchForInterception(): void
    {
        $position = array_search('file', stream_get_wrappers());
        spl_autoload_register(static function () use ($position): void {
            if (array_search('file', stream_get_wrappers()) !== $position) {
                ini_set('opcache.enable', '0');
            }
        }, true, true);
    }

    /** Lists what this process has had to compile, less its test file and the sources whose coverage is measured. */
    public function record(string $testFile): void
    {
        $skipped = isset($this->session->start['coverage']) ? $this->session->start['root'] : $testFile;
        $vendor = $this->session->settings['vendorDir'];
        $isShared = static fn (string $file): bool => strpos($file, $skipped) !== 0 || strpos($file, $vendor) === 0;
        $missed = array_diff_key(array_flip(get_included_files()), $this->state['compiled']);
        $missed = array_filter($missed, $isShared, ARRAY_FILTER_USE_KEY);
        if ($missed && !ini_get('open_basedir')) {
            @file_put_contents($this->usedFile, serialize($missed));
        }
    }

    /** Libraries that rewrite code as it is included, as for mocks of final classes, would be bypassed by the cache. */
    private static function interceptsIncludes(string $file): bool
    {
        return strpos($file, __DIR__) !== 0 && stripos((string) @file_get_contents($file), 'stream_wrapper_restore');
    }

    private function compileInNewProcess(array $files): void
    {
        $query = ['topic' => 'compile', 'files' => $files, 'answerFile' => $this->session->scratchPath('answer')];
        $output = ['file', $this->session->scratchPath('output'), 'a'];
        $process = @proc_open($this->session->settings['compileCommand'], [['pipe', 'r'], $output, $output], $pipes);
        if ($process) {
            @fwrite($pipes[0], Session::encode($query));
            fclose($pipes[0]);
            proc_close($process);
        }
    }

    private static function read(string $file): array
    {
        return is_file($file) ? (@unserialize(file_get_contents($file)) ?: []) : [];
    }
}
