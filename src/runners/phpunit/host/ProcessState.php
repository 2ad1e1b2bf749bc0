<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/** The state of a process after its bootstrap, so that each file of a shared process can start from there. */
final class ProcessState
{
    private const BYTES_PER_UNIT = ['k' => 1 << 10, 'm' => 1 << 20, 'g' => 1 << 30];
    /** Where PHP sets no limit, a process that has grown this large still retires. */
    private const MAX_BYTES = 1 << 30;

    private array $globals = [];
    private array $environment;
    private array $ini;
    private string $folder;
    private string $locale;
    private string $timezone;
    private int $umask;
    private int $bufferLevel;
    private $errorHandler;

    public function __construct()
    {
        // PHP creates a superglobal only when code names it, and one that came later would be removed again.
        $this->globals = ['_ENV' => $_ENV, '_REQUEST' => $_REQUEST, '_SERVER' => $_SERVER];
        foreach ($GLOBALS as $name => $value) {
            $this->globals[$name] = $value;
        }
        unset($this->globals['GLOBALS']);
        $this->environment = getenv();
        // OPcache can't be turned on again, and warns of the attempt.
        $this->ini = array_diff_key(ini_get_all(null, false), ['opcache.enable' => true]);
        $this->folder = (string) getcwd();
        $this->locale = (string) setlocale(LC_ALL, '0');
        $this->timezone = date_default_timezone_get();
        $this->umask = umask();
        $this->bufferLevel = ob_get_level();
        $this->errorHandler = self::errorHandler();
    }

    /** Why the process's state can't be restored, or null if it can. */
    public function whyNotRestorable(): ?string
    {
        if (self::errorHandler() !== $this->errorHandler) {
            return 'a file left an error handler behind';
        }
        if (ob_get_level() !== $this->bufferLevel) {
            return 'a file left an output buffer open';
        }
        if (ini_get('open_basedir') !== (string) $this->ini['open_basedir']) {
            return 'a file set open_basedir';
        }
        return memory_get_usage() > $this->memoryLimit() / 2 ? 'it has used half of its memory' : null;
    }

    public function restore(): void
    {
        foreach (array_diff(array_keys($GLOBALS), array_keys($this->globals), ['GLOBALS']) as $name) {
            unset($GLOBALS[$name]);
        }
        foreach ($this->globals as $name => $value) {
            $GLOBALS[$name] = $value;
        }
        foreach (array_keys(array_diff_key(getenv(), $this->environment)) as $name) {
            putenv((string) $name);
        }
        foreach (array_diff_assoc($this->environment, getenv()) as $name => $value) {
            putenv("{$name}={$value}");
        }
        foreach (array_diff_assoc($this->ini, ini_get_all(null, false)) as $name => $value) {
            $value === null ? ini_restore($name) : @ini_set($name, $value);
        }
        chdir($this->folder);
        setlocale(LC_ALL, $this->locale);
        date_default_timezone_set($this->timezone);
        umask($this->umask);
        error_clear_last();
    }

    private static function errorHandler()
    {
        $handler = set_error_handler(null);
        restore_error_handler();
        return $handler;
    }

    private function memoryLimit(): int
    {
        $setting = (string) $this->ini['memory_limit'];
        $bytes = (int) $setting * (self::BYTES_PER_UNIT[strtolower(substr($setting, -1))] ?? 1);
        return $bytes > 0 ? $bytes : self::MAX_BYTES;
    }
}
