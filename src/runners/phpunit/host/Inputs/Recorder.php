<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Inputs;

use PHPUnit\Paralane\PhpUnit;
use PHPUnit\Paralane\Session;

/**
 * Collects what the test files of a process depend on, as the `Inputs` of src/features/cache/protocol.ts.
 * Nothing is forgotten between files, since a later one may use what an earlier one has read.
 */
final class Recorder
{
    /** The recorder of a process that follows every access. PHP itself constructs the stream wrapper that needs it. */
    public static ?self $active = null;

    private const ALL_NAMES = '=';
    private const OUTSIDE_NAME = '..';
    /** PHP reads these by itself, and paralane does to find it. */
    private const NATIVE_VARIABLES = ['PHP_BINARY', 'PHPRC', 'PHP_INI_SCAN_DIR', 'XDEBUG_MODE', 'XDEBUG_CONFIG'];
    /** A shell changes these between commands, so they count only when they are read by name. */
    private const VOLATILE_VARIABLES = ['_', 'OLDPWD', 'SHLVL'];
    private const LISTS = ['files', 'folders', 'probed', 'names', 'missing', 'written', 'env', 'doubts'];

    private Session $session;
    /** For each of LISTS, its entries as keys. */
    private array $seen;
    private array $environment;
    private $childUsage;
    /** Paths that start with one of these are no inputs. */
    private array $ignored;
    private array $runnerFolders;
    private string $vendor;

    public function __construct(Session $session)
    {
        $this->session = $session;
        $this->seen = array_fill_keys(self::LISTS, []);
        $this->vendor = $session->settings['vendorDir'] . DIRECTORY_SEPARATOR;
        // Short of a replay, composer.lock stands for the vendor folder.
        $vendor = $session->start['inputs'] === 'all' ? [] : [$this->vendor];
        $this->ignored = [dirname(__DIR__), dirname($session->start['scratch']), '/dev/', '/proc/self/', ...$vendor];
        if (($session->start['wantsFullInputs'] ?? false) && PHP_VERSION_ID >= 80000) {
            self::$active = $this;
            $this->environment = array_map('strval', array_keys(getenv()));
            $this->childUsage = getrusage(1);
            $this->runnerFolders = PhpUnit::folders($session->settings['entry']);
            // Code from OPcache would not pass through the wrapper.
            ini_set('opcache.enable', '0');
            FileWrapper::install();
        }
    }

    /** Records an access of the kind `files`, `folders` or `probed`. */
    public function access(string $kind, string $path): void
    {
        $path = $this->normalize($path);
        if ($path === null || isset($this->seen[$kind][$path]) || $this->isOwnOutput($path)) {
            return;
        }
        $this->seen[$kind][$path] = true;
        if (!FileWrapper::native(static fn () => FileWrapper::quietly(static fn (): bool => file_exists($path)))) {
            $this->seen['missing'][$path] = true;
        }
    }

    /** Records the opening of a file in one of the modes of `fopen`. PHP's own wrapper must be in place. */
    public function open(string $path, string $mode): void
    {
        $refusesWrites = static fn (): bool => file_exists($path) && !(is_file($path) && is_writable($path));
        $writes = strpbrk($mode, 'waxc+') !== false && !FileWrapper::quietly($refusesWrites);
        $isAppend = strpbrk($mode, 'a') !== false && strpbrk($mode, '+') === false;
        if (!$writes || (!$isAppend && strpbrk($mode, 'w') === false)) {
            $this->access('files', $path);
        }
        if ($writes) {
            $this->write($path, !$isAppend);
        }
    }

    /**
     * Records how an included file was found. PHP searches the include path and follows links before it asks the
     * wrapper, so any other file of that name, or a link that leads elsewhere, may take its place.
     */
    public function included(string $file): void
    {
        $path = $this->normalize($file);
        if ($path !== null && !$this->isOwnOutput($path) && !self::isBelow($path, [$this->vendor])) {
            $isInProject = self::isBelow($path, [$this->session->start['root'] . DIRECTORY_SEPARATOR]);
            $this->seen['names'] += [basename($path) => true] + ($isInProject ? [] : [self::OUTSIDE_NAME => true]);
        }
    }

    /** Records the source of a `rename`, whose contents are later read under another name. */
    public function move(string $path): void
    {
        is_dir($path) && !$this->isOwnOutput((string) $this->normalize($path))
            ? $this->effect('unknown')
            : $this->access('files', $path);
    }

    /** Records a write. After one that `$replaces` what was there, the path is no input any more. */
    public function write(string $path, bool $replaces = true): void
    {
        $this->access('probed', dirname($path));
        $path = $this->normalize($path);
        if ($path !== null) {
            $this->seen['written'][$path] = $replaces || ($this->seen['written'][$path] ?? false);
        }
    }

    /** Records the read of an environment variable, or with null of them all. */
    public function variable(?string $name): void
    {
        $all = [self::ALL_NAMES, ...array_diff($this->environment, self::VOLATILE_VARIABLES)];
        $this->seen['env'] += array_fill_keys($name === null ? $all : [$name], true);
    }

    /** Records an `UntrackedEffect`, after which the file always runs. */
    public function effect(string $kind): void
    {
        $this->seen['doubts'][$kind] = true;
    }

    /** Whether an untracked effect has occurred that keeps all later files of the process out of the cache. */
    public function hasEffects(): bool
    {
        return $this->session->start['inputs'] === 'all' && $this->seen['doubts'];
    }

    public function cacheDir(): string
    {
        return $this->session->cacheDir;
    }

    /** Whether a file is paralane's or PHPUnit's. These are not instrumented, as a fork server has many loaded. */
    public function isRunnerCode(string $file): bool
    {
        return self::isBelow($file, $this->runnerFolders);
    }

    /** Sends the record of the file that has just ended. */
    public function send(string $file): void
    {
        $inputs = self::$active ? $this->fullRecord() : $this->includes($file);
        if ($inputs) {
            $this->session->sendArtifact('inputs', Session::encode($inputs));
        }
    }

    private function fullRecord(): array
    {
        Calls::checkForGap();
        if (!FileWrapper::hasSeenAll()) {
            $this->effect('unknown');
        }
        // The usage of children grows with each one that has ended, however it was started.
        if (getrusage(1) !== $this->childUsage || $this->session->settings['isolatesProcesses']) {
            $this->effect('subprocess');
        }
        array_map([$this, 'variable'], self::NATIVE_VARIABLES);
        foreach (explode(PATH_SEPARATOR, (string) getenv('PHP_INI_SCAN_DIR')) as $folder) {
            $this->access('folders', $folder ?: PHP_CONFIG_FILE_SCAN_DIR);
        }
        $iniFiles = array_map('trim', explode(',', php_ini_loaded_file() . ',' . php_ini_scanned_files()));
        $installation = [...$iniFiles, ...($this->session->start['inputs'] === 'all' ? [PHP_BINARY] : [])];
        foreach ([...get_included_files(), ...$this->session->settings['commonInputs'], ...$installation] as $path) {
            // The code in a PHAR is not instrumented. That of PHPUnit needn't be.
            $isInOtherPhar = strpos($path, 'phar://') === 0 && !strpos($path, $this->session->settings['entry']);
            $isInOtherPhar ? $this->effect('unknown') : $this->access('files', $path);
        }
        $toList = static fn (array $entries): array => array_map('strval', array_keys($entries));
        return ['source' => 'recorded'] + array_map($toList, $this->seen);
    }

    /** The included files alone, or null where another process includes some, as a file with no record always runs. */
    private function includes(string $file): ?array
    {
        $startsProcesses = $this->session->settings['isolatesProcesses']
            || substr($file, -strlen('.phpt')) === '.phpt'
            || stripos((string) @file_get_contents($file), 'InSeparateProcess') !== false;
        $ignored = implode('|', array_map(static fn (string $prefix) => preg_quote($prefix, '#'), $this->ignored));
        $included = preg_grep("#^({$ignored})|://#", get_included_files(), PREG_GREP_INVERT);
        $files = [...$included, ...$this->session->settings['commonInputs']];
        return $startsProcesses ? null : ['source' => 'module-graph', 'files' => $files];
    }

    /** Whether the process has written this path or a folder above it. */
    private function isOwnOutput(string $path): bool
    {
        while (empty($this->seen['written'][$path]) && dirname($path) !== $path) {
            $path = dirname($path);
        }
        return !empty($this->seen['written'][$path]);
    }

    /** The absolute form of a path, or null for what is no input. */
    private function normalize(string $path): ?string
    {
        $path = (string) preg_replace('#^file://#i', '', $path);
        if ($path === '' || strpos($path, '://') !== false || strpos($path, "\0") !== false) {
            return null;
        }
        $separator = DIRECTORY_SEPARATOR;
        $absolute = preg_match('#^([a-z]:)?[\\\\/]#i', $path) ? $path : getcwd() . $separator . $path;
        $segments = explode($separator, strtr($absolute, '/', $separator));
        $path = array_shift($segments);
        foreach (array_diff($segments, ['', '.']) as $segment) {
            // After a symbolic link, `..` starts from the link's target.
            $parent = $segment === '..' ? rtrim(dirname(@realpath($path) ?: $path), $separator) : null;
            $path = $parent ?? $path . $separator . $segment;
        }
        return self::isBelow($path, $this->ignored) ? null : ($path ?: $separator);
    }

    private static function isBelow(string $path, array $prefixes): bool
    {
        return (bool) array_filter($prefixes, static fn (string $prefix): bool => strpos($path, $prefix) === 0);
    }
}
