<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/** What a test file depends on, as far as PHP tells: the files that its process has included. */
final class Inputs
{
    public static function send(Session $session, string $file): void
    {
        $settings = $session->settings;
        // What another process includes can't be seen from here, and a file with no record always runs.
        $startsProcesses = $settings['isolatesProcesses']
            || substr($file, -strlen('.phpt')) === '.phpt'
            || stripos((string) @file_get_contents($file), 'InSeparateProcess') !== false;
        if ($startsProcesses) {
            return;
        }
        $isProjects = static fn (string $path): bool => strpos($path, __DIR__) !== 0
            && strpos($path, '://') === false
            && strpos($path, $settings['vendorDir'] . DIRECTORY_SEPARATOR) !== 0;
        $files = [...array_filter(get_included_files(), $isProjects), ...$settings['commonInputs']];
        $session->sendArtifact('inputs', Session::encode(['files' => $files, 'source' => 'module-graph']));
    }
}
