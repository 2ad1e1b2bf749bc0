<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

use PHPUnit\Runner\Version;
use PHPUnit\TextUI\XmlConfiguration\Loader;
use PHPUnit\Util\ExcludeList;

/** The project's PHPUnit, however it was installed. */
final class PhpUnit
{
    /** A PHAR of PHPUnit puts one of these before the namespaces of its libraries. */
    private const PREFIXES = ['', 'PHPUnitPHAR\\', 'PHPUnit\\'];

    /** Does what the `phpunit` script does before its main loop. `$entry` is an autoloader or a PHAR. */
    public static function load(string $entry): void
    {
        if (!ini_get('date.timezone')) {
            ini_set('date.timezone', 'UTC');
        }
        $isPhar = substr($entry, -strlen('.php')) !== '.php';
        if (!$isPhar) {
            define('PHPUNIT_COMPOSER_INSTALL', $entry);
        }
        require_once $entry;
        if (method_exists(ExcludeList::class, 'addDirectory')) {
            ExcludeList::addDirectory(__DIR__);
        }
    }

    /** The folders, each with a final separator, of paralane's PHP and of PHPUnit, from Composer or the system. */
    public static function folders(string $entry): array
    {
        $entry = (string) stream_resolve_include_path($entry);
        $packages = basename(dirname($entry)) === 'PHPUnit'
            ? [dirname($entry), dirname($entry, 2) . '/SebastianBergmann']
            : [dirname($entry) . '/phpunit', dirname($entry) . '/sebastian'];
        $folders = array_filter(array_map('realpath', [__DIR__, ...$packages]));
        return array_map(static fn (string $folder): string => $folder . DIRECTORY_SEPARATOR, $folders);
    }

    /** PHPUnit 10 replaced listeners with events. */
    public static function hasEvents(): bool
    {
        return version_compare(Version::series(), '10.0', '>=');
    }

    /** The first of these classes that this version of PHPUnit has. */
    public static function classNamed(string ...$names): string
    {
        foreach ($names as $name) {
            foreach (self::PREFIXES as $prefix) {
                if (class_exists($prefix . $name)) {
                    return $prefix . $name;
                }
            }
        }
        throw new \RuntimeException('PHPUnit ' . Version::id() . " has no class {$names[0]}, which paralane needs.");
    }

    public static function make(string $name, ...$arguments): object
    {
        $class = self::classNamed($name);
        return new $class(...$arguments);
    }

    /** The real paths of the files that a `<directory>` of phpunit.xml stands for. */
    public static function filesIn(string $path, $suffixes, string $prefix = '', array $excluded = []): array
    {
        $finder = self::make('SebastianBergmann\FileIterator\Facade');
        return $finder->getFilesAsArray($path, $suffixes, $prefix, $excluded);
    }

    public static function readConfiguration(string $file): object
    {
        try {
            return (new Loader())->load($file);
        } catch (\Throwable $thrown) {
            $isNamed = strpos($thrown->getMessage(), $file) !== false;
            throw $isNamed ? $thrown : new \RuntimeException("{$file}: {$thrown->getMessage()}");
        }
    }
}
