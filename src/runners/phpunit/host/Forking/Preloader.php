<?php

declare(strict_types=1);

namespace PHPUnit\Paralane\Forking;

use PHPUnit\Paralane\PhpUnit;
use PHPUnit\Paralane\Session;

/** Loads into the server the classes of PHPUnit that a child has needed, so that later children start with them. */
final class Preloader
{
    private const NAMES = '/^(PHPUnit|SebastianBergmann)\\\\[^@]+$/';
    /** It applies `<php>`, and the bootstrap comes next. The server leaves it out, so that its boot stops there. */
    private const PHP_HANDLER = '/^PHPUnit\\\\TextUI\\\\(Xml)?Configuration\\\\PhpHandler$/';

    /** Whether the server has the classes that PHPUnit needs to read its options and phpunit.xml. */
    public bool $canBoot = false;
    private string $listFile;
    private string $ownFolders;
    private array $declared = [];

    public function __construct(Session $session)
    {
        $this->listFile = "{$session->start['scratch']}-classes";
        $quote = static fn (string $folder): string => preg_quote($folder, '#');
        $folders = implode('|', array_map($quote, PhpUnit::folders($session->settings['entry'])));
        $this->ownFolders = "#^({$folders}).*\\.php$#";
    }

    /** In a child: lists the files of the classes that it had to load itself. The project's own stay out. */
    public function record(): void
    {
        $files = [];
        foreach (array_diff(self::declaredNames(), $this->declared) as $name) {
            $class = new \ReflectionClass($name);
            if ($this->isLoadable($class)) {
                $files[$class->getName()] = $class->getFileName();
            }
        }
        if ($files) {
            @file_put_contents($this->listFile, serialize($files));
        }
    }

    /** In the server: loads what the last child has listed. */
    public function update(): void
    {
        $files = @unserialize((string) @file_get_contents($this->listFile));
        if (!$files) {
            return;
        }
        unlink($this->listFile);
        $leftOut = preg_grep(self::PHP_HANDLER, array_keys($files));
        $files = array_diff_key($files, array_flip($leftOut));
        $load = static fn (string $name) => isset($files[$name]) && @include_once $files[$name];
        spl_autoload_register($load);
        array_map('class_exists', array_keys($files));
        spl_autoload_unregister($load);
        $this->declared = array_unique([...$this->declared, ...$leftOut, ...self::declaredNames()]);
        $this->canBoot = $this->canBoot || $leftOut;
    }

    /** Whether a class and all that it inherits from are PHPUnit's, so that the server can load it by itself. */
    private function isLoadable(\ReflectionClass $class): bool
    {
        // A PHAR's classes stay out: it keeps a descriptor open, whose position the children would share.
        $file = (string) $class->getFileName();
        if (!preg_match($this->ownFolders, $file) || !preg_match(self::NAMES, $class->getName())) {
            return false;
        }
        $bases = array_filter([$class->getParentClass()]) + $class->getInterfaces() + $class->getTraits();
        $isLoadable = fn (\ReflectionClass $base): bool => $base->isInternal() || $this->isLoadable($base);
        return array_filter($bases, $isLoadable) === $bases;
    }

    private static function declaredNames(): array
    {
        $names = [...get_declared_classes(), ...get_declared_interfaces(), ...get_declared_traits()];
        return preg_grep(self::NAMES, $names);
    }
}
