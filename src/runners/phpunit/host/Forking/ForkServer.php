<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Forking;

use PHPUnit\Paralane\CodeCache;
use PHPUnit\Paralane\Session;

/**
 * Gives each test file a process of its own, and pays for PHP's start only once. The server runs none of the project's
 * code, not even its autoloader, so a child inherits no connection, random seed or other state.
 * After its first child it has PHPUnit's classes, and so it also reads the options and phpunit.xml only once.
 */
final class ForkServer
{
    private const ID_VARIABLES = ['PROCESS_UNIQUE_ID', 'PARAUNIT_PROCESS_UNIQUE_ID'];

    private Session $session;
    private ?CodeCache $codeCache;
    private Preloader $preloader;
    private bool $mayBoot;
    private int $forks = 0;

    public function __construct(Session $session, ?CodeCache $codeCache)
    {
        $this->session = $session;
        $this->codeCache = $codeCache;
        $this->preloader = new Preloader($session);
        // A full record of inputs must see what phpunit.xml includes.
        $this->mayBoot = $session->settings['bootsAhead'] && empty($session->start['wantsFullInputs']);
    }

    /** A child would lack the threads that an extension has started, and would share what a prepended file opens. */
    public static function isAvailable(): bool
    {
        $needed = ['pcntl_fork', 'pcntl_waitpid', 'pcntl_signal', 'posix_kill', 'stream_socket_pair'];
        return array_filter($needed, 'function_exists') === $needed
            && count(@glob('/proc/self/task/*') ?: []) <= 1
            && !ini_get('auto_prepend_file');
    }

    /**
     * Forks for this `run` message and each later one, and calls `$loadProject` in the process that is to run `$file`.
     * Boot PHPUnit when this returns. That may still be in the server, which then forks from within the boot.
     */
    public function serve(array &$file, callable $loadProject): void
    {
        while (true) {
            if ($this->codeCache) {
                $this->codeCache->update(fn (array $files) => $this->compileInChild($files));
            }
            $this->preloader->update();
            if ($this->mayBoot && $this->preloader->canBoot) {
                $this->mayBoot = false;
                self::atNextAutoload(function () use (&$file, $loadProject): void {
                    $this->serve($file, $loadProject);
                });
                return;
            }
            $this->forks++;
            // The child keeps one of the two sockets.
            $descriptors = ChildExit::countDescriptors() + 1;
            [$serverEnd, $childEnd] = stream_socket_pair(STREAM_PF_UNIX, STREAM_SOCK_STREAM, 0);
            $pid = @pcntl_fork();
            if ($pid <= 0) {
                fclose($serverEnd);
                $this->becomeTestProcess();
                // Where the system refuses a fork, the server runs this file itself, as its last.
                $loadProject($pid === 0 ? new ChildExit($childEnd, $this->preloader, $descriptors) : null);
                return;
            }
            fclose($childEnd);
            $this->await($pid, $serverEnd);
            $this->session->endFile(true, null);
            $file = $this->session->nextFile() ?? exit(0);
        }
    }

    /** Calls `$action` when a class is first missing, and then has the autoloaders that it has added load that class. */
    private static function atNextAutoload(callable $action): void
    {
        spl_autoload_register(static function (string $class) use (&$action): void {
            [$once, $action] = [$action, null];
            if ($once) {
                $once();
                class_exists($class, false) || spl_autoload_call($class);
            }
        });
    }

    /** Compiling declares the files' functions and classes, so it happens in a process that is then dropped. */
    private function compileInChild(array $files): void
    {
        $pid = @pcntl_fork();
        if ($pid === 0) {
            CodeCache::compile($files);
            posix_kill(getmypid(), SIGKILL);
        } elseif ($pid > 0) {
            pcntl_waitpid($pid, $status);
        }
    }

    private function becomeTestProcess(): void
    {
        $this->session->continueInFork($this->forks);
        error_clear_last();
        mt_srand();
        foreach (self::ID_VARIABLES as $name) {
            $_SERVER[$name] = getenv($name) . "f{$this->forks}";
            putenv("{$name}={$_SERVER[$name]}");
            $_ENV = array_replace($_ENV, array_intersect_key([$name => $_SERVER[$name]], $_ENV));
        }
        $_SERVER['REQUEST_TIME_FLOAT'] = microtime(true);
        $_SERVER['REQUEST_TIME'] = time();
    }

    /**
     * Returns if the child ended well and left no process behind. Otherwise the server ends just as the child did,
     * so paralane judges the file as it would without a fork, and kills what is left of the process group.
     */
    private function await(int $pid, $socket): void
    {
        while (pcntl_waitpid($pid, $status) !== $pid) {
            pcntl_get_last_error() === PCNTL_EINTR || exit(1);
        }
        stream_set_blocking($socket, false);
        $said = (string) stream_get_contents($socket);
        // Whatever the child has started holds the socket's other end open.
        $isAlone = feof($socket);
        fclose($socket);
        $signal = pcntl_wifsignaled($status) ? pcntl_wtermsig($status) : 0;
        if ($signal !== 0 && $said !== ChildExit::FILE_ENDED . ChildExit::SHUT_DOWN) {
            $signal === SIGKILL || pcntl_signal($signal, SIG_DFL);
            posix_kill(getmypid(), $signal);
            exit(128 + $signal);
        }
        $code = $signal === 0 ? pcntl_wexitstatus($status) : 0;
        if ($code !== 0 || $said === '' || !$isAlone) {
            exit($code);
        }
    }
}
