<?php

// A test process. It runs the files that paralane orders, through the project's own PHPUnit.

declare(strict_types=1);

require __DIR__ . '/autoload.php';

(new Paralane\Host(new Paralane\Session()))->start();
