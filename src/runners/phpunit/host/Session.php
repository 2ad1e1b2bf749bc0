<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/** This process's side of the protocol that src/core/protocol/records.ts describes. */
final class Session
{
    private const RECORDS_VARIABLE = 'PARALANE_RECORDS';
    private const CONTROL = 'php://fd/3';

    /** The `start` message. */
    public array $start;
    /** What suite.ts tells every process. */
    public array $settings;
    /** A folder for each pipeline, since PHPUnit's caches can't take two writers. */
    public string $cacheDir;
    private $records;
    private $control;
    private int $pid;
    private int $scratchFiles = 0;

    public function __construct()
    {
        $this->pid = getmypid();
        $this->records = fopen(getenv(self::RECORDS_VARIABLE), 'ab');
        $this->control = fopen(self::CONTROL, 'r+b');
        putenv(self::RECORDS_VARIABLE);
        unset($_ENV[self::RECORDS_VARIABLE], $_SERVER[self::RECORDS_VARIABLE]);
        $this->start = $this->read('start') ?? exit(0);
        $this->settings = $this->start['settings'];
        $this->cacheDir = $this->settings['cachePrefix'] . getenv('PIPELINE_NUMBER');
        is_dir($this->cacheDir) || mkdir($this->cacheDir);
    }

    public static function encode($value): string
    {
        return json_encode($value, JSON_INVALID_UTF8_SUBSTITUTE | JSON_UNESCAPED_SLASHES | JSON_THROW_ON_ERROR);
    }

    /** The next `run` message, or null when it is time to close. */
    public function nextFile(): ?array
    {
        return $this->read('run');
    }

    public function send(array $record): void
    {
        // A process that a test forks inherits the channel, but must send no records.
        if ($this->isForked()) {
            return;
        }
        if (strpos($record['type'], 'test-') === 0 && is_resource(STDOUT)) {
            $record['outputSize'] = fstat(STDOUT)['size'];
        }
        fwrite($this->records, self::encode($record) . "\n");
    }

    public function scratchPath(string $name): string
    {
        return "{$this->start['scratch']}-{$name}-" . ++$this->scratchFiles;
    }

    public function sendArtifact(string $kind, string $data): void
    {
        $path = $this->scratchPath($kind);
        if (file_put_contents($path, $data) !== strlen($data)) {
            throw new \RuntimeException("Could not write {$path}.");
        }
        $this->send(['type' => 'artifact', 'artifact' => ['kind' => $kind, 'path' => $path]]);
    }

    public function endFile(bool $reusable, ?string $retired): void
    {
        $this->send(['type' => 'file-end', 'reusable' => $reusable] + ($retired ? ['retired' => $retired] : []));
        if ($reusable && !$this->isForked()) {
            fwrite($this->control, "\n");
        }
    }

    /** Makes the fork server's child, and no longer the server, the process that reports. */
    public function continueInFork(int $number): void
    {
        $this->pid = getmypid();
        $this->start['scratch'] .= "f{$number}";
    }

    /** Whether this is a process that a test has forked. */
    public function isForked(): bool
    {
        return getmypid() !== $this->pid;
    }

    private function read(string $type): ?array
    {
        $line = '';
        // A socket read gives up after default_socket_timeout, and a pipeline may wait longer than that.
        while (substr($line, -1) !== "\n" && !feof($this->control)) {
            $line .= fgets($this->control);
        }
        $message = json_decode($line, true);
        return ($message['type'] ?? null) === $type ? $message : null;
    }
}
