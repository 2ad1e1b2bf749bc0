<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Listening;

use PHPUnit\Framework\TestResult;
use PHPUnit\Paralane\Failure;
use PHPUnit\Paralane\Report;
use PHPUnit\Util\ErrorHandler;

/** PHPUnit 9 tells its listeners nothing of deprecations, so this sees them on their way to its error handler. */
final class Deprecations
{
    private const KINDS = E_DEPRECATED | E_USER_DEPRECATED;
    /** All that `error_reporting()` leaves on under the `@` operator. */
    private const NEVER_SILENCED = Failure::FATAL;

    private Report $report;
    private bool $isWatching = false;

    public function __construct(Report $report)
    {
        $this->report = $report;
    }

    /** Notes the last deprecation outside tests, where an error handler of ours would displace the project's. */
    public static function noteLast(Report $report): void
    {
        $last = error_get_last();
        if ($last && $last['type'] === E_DEPRECATED) {
            $report->note('deprecation', $last['message']);
        }
    }

    /** PHPUnit installs its error handler only where there is none yet, so ours wraps it, on the same condition. */
    public function watch(TestResult $result): void
    {
        $converts = [
            $result->getConvertDeprecationsToExceptions(),
            $result->getConvertErrorsToExceptions(),
            $result->getConvertNoticesToExceptions(),
            $result->getConvertWarningsToExceptions(),
        ];
        $own = new ErrorHandler(...$converts);
        $seen = [];
        $earlier = set_error_handler(function (int $kind, string $message, string $file, int $line) use ($own, &$seen) {
            if ($kind & self::KINDS && error_reporting() & ~self::NEVER_SILENCED && !isset($seen[$message])) {
                $seen[$message] = true;
                $this->report->note('deprecation', $message);
            }
            return $own($kind, $message, $file, $line);
        });
        $this->isWatching = $earlier === null;
        if (!$this->isWatching) {
            restore_error_handler();
        }
    }

    public function unwatch(): void
    {
        if ($this->isWatching) {
            restore_error_handler();
        }
        $this->isWatching = false;
    }
}
