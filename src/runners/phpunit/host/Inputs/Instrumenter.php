<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Inputs;

use PHPUnit\Paralane\Tokens;

/** Rewrites included code, keeping its lines, so that calls which pass by the stream wrapper are recorded too. */
final class Instrumenter
{
    private const CALLS = '\\' . Calls::class;
    /** The extensions that reach files only through streams, and no server. Any use of another one is an effect. */
    private const PURE_EXTENSIONS = [
        'bcmath', 'bz2', 'calendar', 'core', 'ctype', 'date', 'dom', 'exif', 'fileinfo', 'filter', 'gd', 'gmp', 'hash',
        'iconv', 'intl', 'json', 'libxml', 'mbstring', 'openssl', 'pcov', 'pcre', 'phar', 'posix', 'random',
        'reflection', 'simplexml', 'sodium', 'spl', 'standard', 'tokenizer', 'uri', 'xdebug', 'xml', 'xmlreader',
        'xmlwriter', 'xsl', 'zend opcache', 'zlib',
    ];
    private const EFFECTS = [
        'subprocess' => ['exec', 'system', 'passthru', 'shell_exec', 'popen', 'proc_open', 'pcntl_fork', 'mail'],
        'network' => [
            'fsockopen', 'pfsockopen', 'stream_socket_client', 'get_headers', 'gethostbyname', 'gethostbynamel',
            'gethostbyaddr', 'dns_get_record', 'dns_check_record', 'checkdnsrr', 'dns_get_mx', 'getmxrr',
        ],
        'unknown' => ['dl', 'globiterator', 'filter_input', 'filter_input_array', 'posix_access', 'posix_mkfifo'],
    ];

    /** The effect of each function and class that has one, by its lower-case name. */
    private static ?array $effectsByName = null;

    /** What the code depends on whether or not it runs, as these uses can't be rewritten. Null is every variable. */
    private array $effects = [];
    private array $variables = [];

    /** Returns the code to run in the place of `$code`. The processes of a pipeline share the work in `$cacheDir`. */
    public static function instrument(string $code, string $cacheDir): string
    {
        $cacheFile = "{$cacheDir}/instrumented-" . md5($code);
        $result = is_file($cacheFile) ? json_decode(file_get_contents($cacheFile), true) : null;
        if (!$result) {
            $instrumenter = new self();
            $result = [$instrumenter->findInsertions($code), $instrumenter->effects, $instrumenter->variables];
            FileWrapper::quietly(static fn () => file_put_contents($cacheFile, json_encode($result)));
        }
        [$insertions, $effects, $variables] = $result;
        array_map([Recorder::$active, 'effect'], $effects);
        array_map([Recorder::$active, 'variable'], $variables);
        foreach (array_reverse($insertions) as [$offset, $text]) {
            $code = substr_replace($code, $text, $offset, 0);
        }
        return $code;
    }

    /** The offsets and texts to insert, in order. */
    private function findInsertions(string $code): array
    {
        self::$effectsByName ??= self::findEffects();
        $tokens = Tokens::of($code);
        $insertions = [];
        foreach ($tokens as $at => [$kind, $text]) {
            if ($kind === T_HALT_COMPILER) {
                // The data after the code is found by its offset.
                $this->effects[] = 'unknown';
                return [];
            }
            if ($kind === T_STRING || $kind === T_NAME_FULLY_QUALIFIED || $kind === T_NAME_QUALIFIED) {
                array_push($insertions, ...$this->aroundName($tokens, $at));
            } elseif ($kind === T_VARIABLE && ($text === '$_ENV' || $text === '$_SERVER')) {
                $key = ($tokens[$at + 1][0] ?? '') . ($tokens[$at + 2][1] ?? '') . ($tokens[$at + 3][0] ?? '');
                $this->variables[] = preg_match('/^\[[\'"](\w+)[\'"]\]$/', $key, $name) ? $name[1] : null;
            } elseif ($kind === T_CONSTANT_ENCAPSED_STRING) {
                $this->checkString(substr($text, 1, -1), $tokens[$at - 2][1] ?? '');
            }
        }
        usort($insertions, static fn (array $a, array $b): int => $a[0] <=> $b[0]);
        return $insertions;
    }

    private static function findEffects(): array
    {
        $effects = [];
        foreach (array_diff(array_map('strtolower', get_loaded_extensions()), self::PURE_EXTENSIONS) as $name) {
            $extension = new \ReflectionExtension($name);
            $isActive = static fn (string $class): bool => !is_subclass_of($class, \Throwable::class);
            $classes = array_filter($extension->getClassNames(), $isActive);
            $names = [...array_keys($extension->getFunctions()), ...$classes];
            $effects += array_fill_keys(array_map([self::class, 'shortName'], $names), 'unknown');
        }
        foreach (self::EFFECTS as $effect => $names) {
            $effects = array_fill_keys($names, $effect) + $effects;
        }
        return $effects;
    }

    private static function shortName(string $name): string
    {
        return strtolower(substr(strrchr("\\{$name}", '\\'), 1));
    }

    /** The offsets and texts to insert for the name at `$at`. */
    private function aroundName(array $tokens, int $at): array
    {
        $name = self::shortName($tokens[$at][1]);
        $effect = self::$effectsByName[$name] ?? null;
        [$before, $after] = [$tokens[$at - 1][0] ?? null, $tokens[$at + 1][0] ?? null];
        if ($name === 'requiresenvironmentvariable') {
            $this->variables[] = null;
        }
        $isMember = in_array($before, [T_OBJECT_OPERATOR, T_NULLSAFE_OBJECT_OPERATOR, T_DOUBLE_COLON], true);
        $keyword = $tokens[$at - (($tokens[$at - 1][1] ?? '') === '&' ? 2 : 1)][0] ?? null;
        $isDeclared = $after === '(' && $keyword === T_FUNCTION;
        if ($isMember || $isDeclared || !($effect || isset(Calls::FUNCTIONS[$name]))) {
            return [];
        }
        $isClass = $before === T_NEW || $before === T_EXTENDS || $after === T_DOUBLE_COLON;
        if ($isClass) {
            $isConstant = $after === T_DOUBLE_COLON && ($tokens[$at + 3][0] ?? null) !== '(';
            if ($effect && !$isConstant && !function_exists($name)) {
                $this->effects[] = $effect;
            }
            return [];
        }
        $isAliased = $after === T_AS;
        $isClosure = $after === '(' && ($tokens[$at + 2][0] ?? null) === T_ELLIPSIS && $tokens[$at + 3][0] === ')';
        if ($isAliased && function_exists($name) || $isClosure) {
            $this->effects[] = $effect ?? 'unknown';
        }
        $isGlobal = strrpos($tokens[$at][1], '\\') < 1 && function_exists($name);
        if ($after !== '(' || $isClosure || !$isGlobal || self::isInAttribute($tokens, $at)) {
            return [];
        }
        [$start, $open, $close] = [$tokens[$at][3], $tokens[$at + 1][3], $tokens[Tokens::closing($tokens, $at + 1)][3]];
        return $effect
            ? [[$start, '(' . self::CALLS . "::effect('{$effect}') ?? "], [$close + 1, ')']]
            : [
                [$start, self::CALLS . '::after('],
                [$open + 1, '...' . self::CALLS . "::before('{$name}', "],
                [$close + 1, '))'],
            ];
    }

    /** `#[File(…)]` names a class, though it looks like a call. */
    private static function isInAttribute(array $tokens, int $at): bool
    {
        for ($start = $at; $start > 0 && !in_array($tokens[$start][0], [';', '{', T_ATTRIBUTE], true);) {
            $start--;
        }
        return $tokens[$start][0] === T_ATTRIBUTE && Tokens::closing($tokens, $start) > $at;
    }

    /** A string can name a function to call, or a superglobal. `$callee` is the function that it is given to. */
    private function checkString(string $text, string $callee): void
    {
        $isOnlyChecked = in_array(self::shortName($callee), ['function_exists', 'is_callable'], true);
        if (in_array($text, ['realpath', 'readlink', 'glob'], true) && !$isOnlyChecked) {
            $this->effects[] = 'unknown';
        } elseif (in_array($text, ['getenv', '_ENV', '_SERVER'], true) && !$isOnlyChecked) {
            $this->variables[] = null;
        }
    }
}
