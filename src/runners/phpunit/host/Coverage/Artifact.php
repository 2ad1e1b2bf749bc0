<?php

declare(strict_types=1);

namespace Paralane\Coverage;

use Paralane\Session;

/** Hands over the coverage of one test file. */
final class Artifact
{
    /** With `$keepsPhp`, PHPUnit's own data goes along for `--php`. Otherwise the files' names are enough. */
    public static function send(Session $session, ?object $coverage, bool $keepsPhp): void
    {
        if (!$coverage) {
            throw new \RuntimeException('PHPUnit took no coverage.');
        }
        $data = $coverage->getData(true);
        $session->handOver('istanbul', Session::encode(Istanbul::map($data->lineCoverage(), $session->cacheDir)));
        $own = $keepsPhp ? ['data' => $data, 'tests' => $coverage->getTests()] : [];
        $session->handOver('php', serialize(['files' => $data->coveredFiles()] + $own));
    }
}
