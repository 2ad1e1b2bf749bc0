<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

use Symfony\Bridge\PhpUnit\DeprecationErrorHandler;
use Symfony\Bridge\PhpUnit\Legacy\SymfonyTestsListenerTrait;
use Symfony\Component\ErrorHandler\DebugClassLoader;

/**
 * Symfony's PHPUnit bridge counts deprecations, and compares them with its limits as the process ends. Those limits
 * are meant for the whole run, so this takes each file's counts away from the bridge, for symfony-bridge.ts to add up.
 */
final class SymfonyBridge
{
    private Session $session;
    private Report $report;
    private ?object $handler = null;

    public function __construct(Session $session, Report $report)
    {
        $this->session = $session;
        $this->report = $report;
    }

    /** The bridge installs its error handler with the autoloader or in the bootstrap, and others may come on top. */
    public function findHandler(): void
    {
        $current = set_error_handler(null);
        restore_error_handler();
        if (is_array($current) && $current[0] instanceof DeprecationErrorHandler) {
            $this->handler = $current[0];
        }
    }

    /** The listener turns itself off in every run of a process but the first, and each file is a run. */
    public function enableListener(): void
    {
        if (class_exists(SymfonyTestsListenerTrait::class, false)) {
            \Closure::bind(static fn () => self::$globallyEnabled = false, null, SymfonyTestsListenerTrait::class)();
        }
    }

    /** Every process repeats the deprecations of the bootstrap, which count once. */
    public function endBootstrap(): void
    {
        $this->findHandler();
        $this->save('bootstrap');
    }

    /** Fails a file that passes a limit by itself. Returns whether its deprecations count toward a limit of the run. */
    public function endFile(string $file, ?int $part): bool
    {
        if (class_exists(DeprecationErrorHandler::class, false) && !$this->isSupported() && self::isRegistered()) {
            $this->report->note('warning', "The limits of Symfony's bridge hold for each process, not for the run.");
        }
        $name = md5($file);
        // A run of the whole file takes the place of its parts.
        $folder = $this->session->settings['deprecationsDir'];
        foreach ($part === null && $this->handler ? preg_grep("/^{$name}./", @scandir($folder) ?: []) : [] as $ofPart) {
            unlink("{$folder}/{$ofPart}");
        }
        $taken = $this->save($name . $part);
        if ($taken && !$taken['isTolerated']) {
            $list = implode("\n", $taken['messages']);
            $this->report->error(['message' => "Symfony's bridge allows fewer deprecations than these.\n{$list}"]);
        }
        return $taken && $taken['limits'];
    }

    /** Before version 5.1, the bridge kept its counts in another form. */
    private function isSupported(): bool
    {
        return $this->handler && property_exists($this->handler, 'deprecationGroups');
    }

    private static function isRegistered(): bool
    {
        return \Closure::bind(static fn () => self::$isRegistered, null, DeprecationErrorHandler::class)();
    }

    /** Saves the counts under a name that a later attempt at the same file uses again. */
    private function save(string $name): ?array
    {
        $taken = $this->isSupported() ? $this->take() : null;
        $path = "{$this->session->settings['deprecationsDir']}/{$name}";
        if (!$taken || !$taken['counts']) {
            is_file($path) && @unlink($path);
            return null;
        }
        $draft = $this->session->scratchPath('deprecations');
        file_put_contents($draft, Session::encode($taken));
        rename($draft, $path);
        foreach ($taken['shown'] as $message) {
            $this->report->note('deprecation', $message);
        }
        return $taken;
    }

    /** Returns what the bridge has counted outside legacy tests, and sets its counts back to zero. */
    private function take(): ?array
    {
        if (class_exists(DebugClassLoader::class, false)) {
            DebugClassLoader::checkClasses();
        }
        return (function (): ?array {
            $groups = array_filter($this->deprecationGroups, static fn (object $group): bool => $group->count() > 0);
            if (!$groups) {
                return null;
            }
            $configuration = $this->getConfiguration();
            $counts = $messages = $shown = [];
            foreach (array_diff_key($groups, ['legacy' => true]) as $name => $group) {
                $counts[$name] = $group->count();
                $own = array_map('strval', array_keys($group->notices()));
                array_push($messages, ...$own);
                array_push($shown, ...($configuration->verboseOutput($name) ? $own : []));
            }
            // To the bridge, 999999 means no limit.
            $limits = array_diff((fn (): array => $this->thresholds)->call($configuration), [999999]);
            $isTolerated = $configuration->tolerates($this->deprecationGroups);
            if (method_exists($configuration, 'shouldWriteToLogFile') && $configuration->shouldWriteToLogFile()) {
                $this->displayDeprecations(array_keys($groups), $configuration, !$isTolerated);
            }
            $this->resetDeprecationGroups();
            return compact('counts', 'limits', 'isTolerated', 'messages', 'shown');
        })->call($this->handler);
    }
}
