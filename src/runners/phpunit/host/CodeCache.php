<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/**
 * Lets processes share compiled code through OPcache. A test process only reads the cache, because OPcache hides the
 * deprecations of a file that it compiles from the error handler. Another process compiles what test processes have
 * missed, and OPcache then repeats those deprecations at every include.
 */
final class CodeCache
{
    /** A process for compiling is worth its cost once the cache has missed this often. */
    private const MIN_MISSES = 12;
    /** OPcache's default. A younger file may be rewritten within the second by which its time is compared. */
    private const MIN_AGE_SECONDS = 2;
    /** Files in the cache's folder, which all pipelines append to. stored-code.ts reads the first two. */
    private const MANIFEST = '/manifest';
    private const INTERCEPTED = '/intercepted';
    private const MISSES = '/misses';

    private Session $session;
    private string $folder;
    /** As keys, the paths in the manifest and those that load before any test, which need no compiling. */
    private array $stored = [];
    private int $manifestBytes = 0;
    private $wrapperPosition;
    /** When the test process started. A file that it has written may be written again with the same time. */
    private int $startTime;

    public function __construct(Session $session)
    {
        $this->session = $session;
        $this->folder = ini_get('opcache.file_cache');
        $this->wrapperPosition = array_search('file', stream_get_wrappers());
    }

    /** Stores files in the cache. The process is of no use afterwards, as this declares what they declare. */
    public static function compile(array $files): bool
    {
        $compile = \Closure::fromCallable([Compiler::class, 'compile']);
        ini_set('display_errors', '0');
        ini_set('log_errors', '0');
        ini_set('memory_limit', '-1');
        ini_set('opcache.file_update_protection', (string) self::MIN_AGE_SECONDS);
        $manifest = fopen(ini_get('opcache.file_cache') . self::MANIFEST, 'ab');
        // A fork server has loaded some of them, and declaring their classes again would end this process.
        foreach ($manifest ? array_diff($files, get_included_files()) : [] as $file) {
            // Code that the manifest does not list would never be checked.
            fwrite($manifest, self::manifestLine($file)) && !self::mayReturnEarly($file) && $compile($file);
        }
        return true;
    }

    /** Has the files that test processes have missed compiled: by `$compile`, or else by a new process. */
    public function update(?callable $compile = null): void
    {
        clearstatcache();
        $this->startTime = time();
        if (is_file($this->folder . self::INTERCEPTED)) {
            ini_set('opcache.enable', '0');
            return;
        }
        $this->readManifest();
        $misses = @file($this->folder . self::MISSES, FILE_IGNORE_NEW_LINES) ?: [];
        // The pipeline that removes the list compiles it.
        if (count($misses) >= self::MIN_MISSES && @unlink($this->folder . self::MISSES)) {
            $files = array_keys(array_diff_key(array_flip($misses), $this->stored));
            $files && ($compile ?? [$this, 'compileInNewProcess'])($files);
            $this->readManifest();
        }
        $this->stored += array_flip(get_included_files());
        error_clear_last();
    }

    /**
     * Turns the cache off as soon as a test replaces the wrapper of `file://`, which then moves in PHP's list.
     * It must come before other autoloaders, so call it again after code that may have added one.
     */
    public function watchForInterception(): void
    {
        spl_autoload_register(fn () => $this->checkWrapper(), true, true);
        $this->checkWrapper();
    }

    /** A test file may replace the wrapper and then include a file, with no class loading in between. */
    public function beginFile(string $testFile): void
    {
        self::interceptsIncludes($testFile) ? ini_set('opcache.enable', '0') : $this->checkWrapper();
    }

    /** Lists what this process has had to compile, less its test file and the sources whose coverage is measured. */
    public function record(string $testFile): void
    {
        if (ini_get('open_basedir') || is_file($this->folder . self::INTERCEPTED)) {
            return;
        }
        $missed = array_keys(array_diff_key(array_flip(get_included_files()), $this->stored, [$testFile => true]));
        // A test's own stream wrapper may be gone by now.
        $missed = preg_grep('#^(?!phar:)[^/]+://#', $missed, PREG_GREP_INVERT);
        $missed = array_filter($missed, 'is_file');
        if ($library = current(array_filter($missed, [self::class, 'interceptsIncludes']))) {
            @file_put_contents($this->folder . self::INTERCEPTED, self::manifestLine($library));
        } elseif ($storable = array_filter($missed, [$this, 'isStorable'])) {
            @file_put_contents($this->folder . self::MISSES, implode("\n", $storable) . "\n", FILE_APPEND);
        }
    }

    private function checkWrapper(): void
    {
        if (array_search('file', stream_get_wrappers()) !== $this->wrapperPosition) {
            ini_set('opcache.enable', '0');
        }
    }

    private function isStorable(string $file): bool
    {
        $isMeasured = isset($this->session->start['coverage']) && strpos($file, $this->session->start['root']) === 0
            && strpos($file, $this->session->settings['vendorDir']) !== 0;
        return !$isMeasured && !preg_match('#\n|://#', $file)
            && max(filemtime($file), filectime($file)) <= $this->startTime - self::MIN_AGE_SECONDS;
    }

    /** Libraries that rewrite code as it is included, as for mocks of final classes, would be bypassed by the cache. */
    private static function interceptsIncludes(string $file): bool
    {
        return strpos($file, __DIR__) !== 0 && stripos((string) @file_get_contents($file), 'stream_wrapper_restore');
    }

    /** A file may return above a class that exists already. PHP allows that, but OPcache would declare it again. */
    private static function mayReturnEarly(string $file): bool
    {
        $rest = (string) stristr((string) @file_get_contents($file), 'return');
        return preg_match('~\b(class|interface|trait|enum)\s+[^\s;,]+\s*([{/#]|extends\b|implements\b)~i', $rest) !== 0;
    }

    /** A file that has only just changed may change again within the same second, so its code is for this run only. */
    private static function manifestLine(string $file): string
    {
        $stats = @stat($file);
        $isSettled = $stats && $stats['ctime'] <= time() - self::MIN_AGE_SECONDS;
        return ($isSettled ? "{$stats['ino']}:{$stats['size']}:{$stats['ctime']}" : '-') . " {$file}\n";
    }

    private function readManifest(): void
    {
        $added = (string) @file_get_contents($this->folder . self::MANIFEST, false, null, $this->manifestBytes);
        $this->manifestBytes += strlen($added);
        preg_match_all('/^\S+ (.+)$/m', $added, $lines);
        $this->stored += array_flip($lines[1]);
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
}
