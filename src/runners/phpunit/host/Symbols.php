<?php

declare(strict_types=1);

namespace PHPUnit\Paralane;

/** Says which classes a test could load, and which versions of PHP and its extensions it would run on. */
final class Symbols
{
    public static function find(array $query, callable $reply): void
    {
        $missing = static fn (): array => array_filter($query['classes'], static fn ($name) => !self::exists($name));
        // At shutdown, so that a bootstrap that throws or exits still counts with the autoloaders that it had added.
        register_shutdown_function(static fn () => $reply([
            'classes' => array_values(array_diff($query['classes'], $missing())),
            'platform' => self::platform(),
        ]));
        PhpUnit::load($query['entry']);
        foreach ($query['loaders'] as $loader) {
            if ($missing() && is_file($loader)) {
                (static fn () => include_once func_get_arg(0))($loader);
            }
        }
    }

    private static function exists(string $name): bool
    {
        try {
            return class_exists($name) || interface_exists($name, false) || trait_exists($name, false);
        } catch (\Throwable $unloadable) {
            return false;
        }
    }

    /** The versions of PHP and its extensions, by the names that Composer gives them. */
    private static function platform(): array
    {
        $versions = ['php' => PHP_VERSION];
        foreach (get_loaded_extensions() as $name) {
            $versions['ext-' . strtr(strtolower($name), ' ', '-')] = (string) phpversion($name);
        }
        return $versions;
    }
}
