<?php

// The PHP side keeps to the syntax of PHP 7.4, and only Events/ needs PHP 8.1.
// Its namespace lies in PHPUnit's, whose static state PHPUnit doesn't back up and restore. Also, tools such as
// Symfony's bridge take the outermost stack frame outside that namespace for the running test.

declare(strict_types=1);

spl_autoload_register(static function (string $class): void {
    $prefix = 'PHPUnit\\Paralane\\';
    if (strpos($class, $prefix) === 0) {
        require __DIR__ . '/' . strtr(substr($class, strlen($prefix)), '\\', '/') . '.php';
    }
});
