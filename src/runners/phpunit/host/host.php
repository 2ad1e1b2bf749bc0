<?php

// A test process. It runs the files that paralane orders, through the project's own PHPUnit.

declare(strict_types=1);

namespace PHPUnit\Paralane;

require __DIR__ . '/autoload.php';

(new Host(new Session()))->start();
