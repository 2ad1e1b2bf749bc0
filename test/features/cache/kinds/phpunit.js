// The kinds of input that a test has under PHPUnit.
import { phpClass, phpunitXml } from '../../../runners/phpunit/sources.js';
import { link, swap } from './project.js';
import { dataKind, falsify, spoil } from './scripts.js';

const reads = (file) => `file_get_contents('${file}') === 'good'`;
const classWith = (name, value) => `<?php class ${name} { const IS_GOOD = ${value}; }`;

/** As Composer's, it loads some files at once, and looks for a class in several folders. */
const AUTOLOADER = `<?php
require __DIR__ . '/acme/functions.php';
spl_autoload_register(function ($class) {
  foreach (['custom', 'src'] as $folder) if (file_exists($file = __DIR__ . "/../$folder/$class.php")) return include $file;
});`;

export const phpunit = {
  name: 'phpunit',
  testPath: (name) => `tests/${name}Test.php`,
  testText: (name, check) => phpClass(`${name}Test`, `function testIt() { $this->assertTrue(${check}); }`),
  env: { PHP_INI_SCAN_DIR: ':ini' },
  files: {
    'phpunit.xml': phpunitXml(
      'cacheResult="false"',
      undefined,
      '<php><env name="LEVEL" value="good"/></php><coverage><include><directory>src</directory></include></coverage>',
    ),
    'bootstrap.php': `<?php require 'vendor/autoload.php'; define('IS_SET_UP', ${reads('.env')});`,
    'vendor/autoload.php': AUTOLOADER,
    '.gitignore': 'node_modules\nvendor\n',
  },
  kinds: {
    source: {
      check: 'Rate::IS_GOOD',
      files: { 'src/Rate.php': classWith('Rate', true) },
      edit: { 'src/Rate.php': falsify },
    },
    newClass: { check: `!class_exists('Later')`, edit: { 'src/Later.php': classWith('Later', true) } },
    shadow: {
      check: 'Tax::IS_GOOD',
      files: { 'src/Tax.php': classWith('Tax', true) },
      edit: { 'custom/Tax.php': classWith('Tax', false) },
    },
    link: {
      check: `require 'src/latest.inc'`,
      files: { 'src/latest.inc': link('a.inc'), 'src/a.inc': '<?php return true;', 'src/b.inc': '<?php return false;' },
      edit: { 'src/latest.inc': link('b.inc') },
    },
    includePath: {
      check: `set_include_path('first:last:' . get_include_path()) && (require 'found.inc')`,
      files: { 'last/found.inc': '<?php return true;', 'first/other': '' },
      edit: { 'first/found.inc': '<?php return false;' },
    },
    optionalInclude: { check: `(@include 'optional.inc') === false`, edit: { 'optional.inc': '<?php return 1;' } },
    data: dataKind(reads('data/plain'), 'data/plain'),
    object: dataKind(`(new SplFileObject('data/object'))->fgets() === 'good'`, 'data/object'),
    iniData: {
      check: `parse_ini_file('data/a.ini')['a'] === 'good'`,
      files: { 'data/a.ini': 'a=good' },
      edit: { 'data/a.ini': spoil },
    },
    xml: {
      check: `($xml = new DOMDocument())->load('data/a.xml') && $xml->textContent === 'good'`,
      files: { 'data/a.xml': '<a>good</a>' },
      edit: { 'data/a.xml': spoil },
    },
    size: {
      check: `(new SplFileInfo('data/size'))->getSize() === 1`,
      files: { 'data/size': '1' },
      edit: { 'data/size': '22' },
    },
    removedPath: { check: `is_file('data/old')`, files: { 'data/old': '' }, edit: { 'data/old': undefined } },
    newPath: { check: `!\\realpath('data/new')`, edit: { 'data/new': '' } },
    folder: {
      check: `iterator_count(new FilesystemIterator('listed')) === 1`,
      files: { 'listed/a': '' },
      edit: { 'listed/b': '' },
    },
    glob: { check: `!glob('globbed/*/in')`, files: { 'globbed/a/other': '' }, edit: { 'globbed/a/in': '' } },
    variable: { check: `!getenv('STAGE')`, edit: { $STAGE: 'bad' } },
    superglobal: { check: `!isset($_SERVER['REGION'])`, edit: { $REGION: 'bad' } },
    config: { check: `getenv('LEVEL') === 'good'`, edit: { 'phpunit.xml': spoil } },
    bootstrap: dataKind('IS_SET_UP', '.env'),
    dependency: {
      check: 'acme()',
      files: { 'vendor/acme/functions.php': '<?php function acme() { return true; }' },
      edit: { 'vendor/acme/functions.php': falsify },
    },
    ini: {
      check: `ini_get('precision') === '10'`,
      files: { 'ini/edited.ini': 'precision=10' },
      edit: { 'ini/edited.ini': swap('10', '12') },
    },
    newIni: { check: `ini_get('user_agent') !== 'evil'`, edit: { 'ini/new.ini': 'user_agent=evil' } },
  },
};
