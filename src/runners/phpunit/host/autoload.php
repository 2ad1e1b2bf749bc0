<?php

// The PHP side keeps to the syntax of PHP 7.4, and to no static state, which PHPUnit may back up and restore.

declare(strict_types=1);

spl_autoload_register(static function (string $class): void {
    $file = __DIR__ . strtr(substr($class, strlen('Paralane')), '\\', '/') . '.php';
    if (strpos($class, 'Paralane\\') === 0 && is_file($file)) {
        require $file;
    }
});
