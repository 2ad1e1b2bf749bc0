<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Forking;

/**
 * Ends a forked test process. PHP takes longer to unload its extensions than a small file takes to run, so the process
 * kills itself once all of the project's code has run. An `exit` or a fatal error in a shutdown function or destructor
 * skips the later ones, and so this too: PHP then ends as usual, with its own exit code.
 */
final class ChildExit
{
    /** What the child tells the server, in this order. */
    public const FILE_ENDED = 'e';
    public const SHUT_DOWN = 's';
    /** A shutdown function can register another. Ours does so this often, in order to be the last. */
    private const SHUTDOWN_ROUNDS = 100;

    private $socket;
    private Preloader $preloader;
    private int $pid;
    private int $descriptors;

    /** `$descriptors` is how many are open as the process starts. */
    public function __construct($socket, Preloader $preloader, int $descriptors)
    {
        $this->socket = $socket;
        $this->preloader = $preloader;
        $this->pid = getmypid();
        $this->descriptors = $descriptors;
    }

    /** How many descriptors are open, give or take a constant. It is 0 where the system doesn't tell. */
    public static function countDescriptors(): int
    {
        return count(@scandir('/dev/fd') ?: []);
    }

    /** Call it after the file's last record, just before `exit(0)`. */
    public function prepare(): void
    {
        if (getmypid() !== $this->pid || !$this->tellServer(self::FILE_ENDED) || ini_get('open_basedir')) {
            return;
        }
        $this->preloader->record();
        // A file or a connection that is still open is left to PHP, which closes it properly.
        if (self::countDescriptors() === $this->descriptors) {
            $this->afterShutdownFunctions(self::SHUTDOWN_ROUNDS);
        }
    }

    private function afterShutdownFunctions(int $rounds): void
    {
        if ($rounds > 0) {
            register_shutdown_function(fn () => $this->afterShutdownFunctions($rounds - 1));
            return;
        }
        // PHP destructs what is left in the order of a table, to whose end it adds the objects that a destructor makes.
        self::whenDestructed(fn () => self::whenDestructed(fn () => $this->kill()));
    }

    private static function whenDestructed(callable $action): void
    {
        $object = new class () {
            public $action;
            public $cycle;

            public function __destruct()
            {
                ($this->action)();
            }
        };
        [$object->action, $object->cycle] = [$action, $object];
        // The garbage collector would destruct the object too early.
        gc_disable();
    }

    private function kill(): void
    {
        $hasSession = function_exists('session_status') && session_status() === PHP_SESSION_ACTIVE;
        // PHP saves a session and flushes output buffers only after the destructors.
        $isIdle = !$hasSession && ob_get_level() === 0;
        if ($isIdle && getmypid() === $this->pid && $this->tellServer(self::SHUT_DOWN)) {
            posix_kill($this->pid, SIGKILL);
        }
    }

    private function tellServer(string $message): bool
    {
        return is_resource($this->socket) && fwrite($this->socket, $message) === 1;
    }
}
