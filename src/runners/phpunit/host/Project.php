<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

use PHPUnit\Runner\TestSuiteSorter;
use PHPUnit\Runner\Version;
use PHPUnit\TextUI\CliArguments\Builder;

/** What planning needs to know, read by PHPUnit's own parsers. No test file and no bootstrap is loaded. */
final class Project
{
    public static function describe(array $query): array
    {
        if (!stream_resolve_include_path($query['entry'])) {
            return [];
        }
        PhpUnit::load($query['entry']);
        if (!class_exists(Version::class)) {
            return [];
        }
        if (version_compare(Version::series(), $query['oldestVersion'], '<')) {
            return ['version' => Version::id(), 'isTooOld' => true];
        }
        self::checkOptions($query['args']);
        $extensionVersions = array_map('phpversion', get_loaded_extensions());
        return [
            'version' => Version::id(),
            'driver' => current(array_filter(['pcov', 'xdebug'], 'extension_loaded')) ?: null,
            'canFork' => Forking\ForkServer::isAvailable(),
            'runtime' => json_encode([PHP_VERSION, PHP_BINARY, get_loaded_extensions(), php_ini_loaded_file()]),
            'canCacheCode' => self::canCacheCode(),
            'compilerKey' => md5(serialize([ini_get_all(null, false), getenv('XDEBUG_MODE'), $extensionVersions])),
        ] + (isset($query['configFile']) ? self::describeConfiguration($query) : []);
    }

    /** Before PHP 8.1, no error handler sees the deprecations of cached code. A user's own OPcache stays as it is. */
    private static function canCacheCode(): bool
    {
        return PHP_VERSION_ID >= 80100 && ini_get('opcache.enable') && !ini_get('opcache.enable_cli')
            && !ini_get('opcache.restrict_api') && function_exists('proc_open');
    }

    private static function checkOptions(array $args): void
    {
        $builder = new Builder();
        $options = $builder->fromParameters(['phpunit', ...$args], []);
        $takesSeveral = method_exists($options, 'arguments');
        if ($takesSeveral ? $options->arguments() : $options->hasArgument()) {
            $path = $takesSeveral ? $options->arguments()[0] : $options->argument();
            throw new \InvalidArgumentException("\"{$path}\" is no option; give a test file or folder before \"--\"");
        }
    }

    private static function describeConfiguration(array $query): array
    {
        $configuration = PhpUnit::readConfiguration($query['configFile']);
        $settings = $configuration->phpunit();
        $bootstraps = method_exists($settings, 'bootstrapForTestSuite') ? $settings->bootstrapForTestSuite() : [];
        $suites = [];
        foreach ($configuration->testSuite() as $suite) {
            $suites[] = ['name' => $suite->name(), 'bootstrap' => $bootstraps[$suite->name()] ?? null]
                + self::filesOf($suite);
        }
        return [
            'suites' => $suites,
            'defaultSuite' => $settings->hasDefaultTestSuite() ? $settings->defaultTestSuite() : null,
            'bootstrap' => $settings->hasBootstrap() ? $settings->bootstrap() : null,
            'isolatesProcesses' => $settings->processIsolation(),
            'shufflesTests' => $settings->executionOrder() === TestSuiteSorter::ORDER_RANDOMIZED,
            'sources' => $query['wantsSources'] ? Coverage\Sources::of($configuration) : [],
            'countsUnloaded' => $configuration->codeCoverage()->includeUncoveredFiles(),
            'failsWhenEmpty' => $settings->failOnEmptyTestSuite(),
        ] + self::describeXml($query['configFile']);
    }

    /** Reads the XML itself for what the versions of PHPUnit model differently, or not at all. */
    private static function describeXml(string $file): array
    {
        $document = new \DOMDocument();
        $document->loadXML(file_get_contents($file), LIBXML_NOERROR | LIBXML_NOWARNING | LIBXML_NONET);
        $xpath = new \DOMXPath($document);
        $extensions = $outputs = [];
        foreach ($xpath->query('/*/extensions/*[@class] | /*/listeners/*[@class]') as $element) {
            $parameters = [];
            foreach ($xpath->query('parameter', $element) as $parameter) {
                $parameters[$parameter->getAttribute('name')] = $parameter->getAttribute('value');
            }
            $name = ltrim($element->getAttribute('class'), '\\');
            $extensions[] = ['name' => $name, 'parameters' => (object) $parameters];
        }
        foreach ($xpath->query('/*/logging/* | /*/coverage/report/*') as $element) {
            $section = $element->parentNode->nodeName === 'logging' ? 'logging' : 'coverage';
            $outputs[] = "<{$section}><" . ($element->getAttribute('type') ?: $element->nodeName) . '>';
        }
        foreach ($xpath->query('/*/@printerClass | /*/@testSuiteLoaderClass') as $attribute) {
            $outputs[] = $attribute->nodeName;
        }
        $bridgeMode = $xpath->evaluate('string(/*/php/*[@name="SYMFONY_DEPRECATIONS_HELPER"]/@value)');
        return compact('extensions', 'outputs', 'bridgeMode');
    }

    private static function filesOf(object $suite): array
    {
        $excluded = array_map(static fn (object $file): string => $file->path(), $suite->exclude()->asArray());
        $files = $missing = [];
        foreach ([...$suite->directories()->asArray(), ...$suite->files()->asArray()] as $entry) {
            if (!version_compare(PHP_VERSION, $entry->phpVersion(), $entry->phpVersionOperator()->asString())) {
                continue;
            }
            $path = $entry->path();
            if (strpos($path, '*') === false && !file_exists($path)) {
                $missing[] = $path;
                continue;
            }
            $found = method_exists($entry, 'suffix')
                ? PhpUnit::filesIn($path, $entry->suffix(), $entry->prefix(), $excluded)
                : [realpath($path)];
            foreach (array_filter($found) as $file) {
                $files[] = ['path' => $file, 'groups' => method_exists($entry, 'groups') ? $entry->groups() : []];
            }
        }
        return ['files' => $files, 'missing' => $missing];
    }
}
