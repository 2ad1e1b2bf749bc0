<?php

// The PHP side keeps to the syntax of PHP 7.4, and to no static state, which PHPUnit may back up and restore.
// Its namespace lies in PHPUnit's, because tools such as Symfony's bridge take the outermost stack frame that is not
// PHPUnit's for the running test.

declare(strict_types=1);

spl_autoload_register(static function (string $class): void {
    $prefix = 'PHPUnit\\Paralane\\';
    if (strpos($class, $prefix) === 0) {
        require __DIR__ . '/' . strtr(substr($class, strlen($prefix)), '\\', '/') . '.php';
    }
});
