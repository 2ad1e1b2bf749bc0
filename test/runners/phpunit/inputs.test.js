// @requires-command phpunit
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { sandbox } from '../../support/sandbox.js';
import { PROJECT, testFiles } from './sources.js';

const is = (expected, actual) => `function testIt() { $this->assertEquals(${expected}, ${actual}); }`;

/** For each kind of input: a test that passes at first, and the edit that fails it. A file with no text is removed. */
const KINDS = {
  Source: [is(1, 'Rate::VALUE'), { 'src/Rate.php': '<?php class Rate { const VALUE = 2; }' }],
  NewClass: [is('false', `class_exists('Later')`), { 'src/Later.php': '<?php class Later {}' }],
  Read: [is(1, `file_get_contents(__DIR__ . '/../data/read.txt')`), { 'data/read.txt': '2' }],
  Object: [is(1, `(new SplFileObject('data/object.txt'))->fgets()`), { 'data/object.txt': '2' }],
  Ini: [is(1, `parse_ini_file('data/a.ini')['a']`), { 'data/a.ini': 'a=2' }],
  Size: [is(1, `(new SplFileInfo('data/size.txt'))->getSize()`), { 'data/size.txt': '22' }],
  Removed: [is('true', `is_file('data/removed.txt')`), { 'data/removed.txt': undefined }],
  Resolved: [is('false', `\\realpath('data/resolved.txt')`), { 'data/resolved.txt': '' }],
  Listed: [is(1, `iterator_count(new FilesystemIterator('listed'))`), { 'listed/b.txt': '' }],
  Globbed: [is(0, `count(glob('globbed/*/in.txt'))`), { 'globbed/a/in.txt': '' }],
  Vendor: [
    is(1, `require 'vendor/acme/value.php'`),
    { 'vendor/acme/value.php': '<?php return 2;', 'composer.lock': '{ }' },
  ],
  Variable: [is('false', `getenv('STAGE')`), {}, { STAGE: 'bad' }],
  Server: [is('false', `isset($_SERVER['REGION'])`), {}, { REGION: 'bad' }],
};

const FILES = {
  ...PROJECT,
  ...testFiles(Object.fromEntries(Object.entries(KINDS).map(([name, [body]]) => [name, body]))),
  ...Object.fromEntries(['read', 'object', 'size', 'removed'].map((name) => [`data/${name}.txt`, '1'])),
  'data/a.ini': 'a=1',
  'listed/a.txt': '',
  'globbed/a/other.txt': '',
  'src/Rate.php': '<?php class Rate { const VALUE = 1; }',
  'vendor/acme/value.php': '<?php return 1;',
  'composer.lock': '{}',
  '.gitignore': '.paralane\n*.json',
};

const namesOf = ({ report }, isWanted) => report.files.filter(isWanted).map(({ path }) => path.slice(6, -8));

test('after random edits, --cache reruns and --changed selects every file that now fails', async (t) => {
  const box = sandbox(t, FILES);
  box.git('init');
  box.git('add', '.');
  box.git('commit', '-m', 'start');
  await box.run(['--cache']);
  const names = Object.keys(KINDS);
  const [order] = fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), {
    seed: Number(process.env.INPUTS_SEED ?? 1),
    numRuns: 1,
  });
  const [edited, env] = [[], {}];
  for (const batch of [[], order.slice(0, 6), order.slice(6)]) {
    for (const [, files, variables] of batch.map((name) => KINDS[name])) {
      for (const [path, text] of Object.entries(files))
        text === undefined ? fs.rmSync(box.path(path)) : box.write({ [path]: text });
      Object.assign(env, variables);
    }
    edited.push(...batch);
    if (batch.length > 0) {
      const { stdout } = await box.start(['list', '--changed']).ended;
      for (const name of edited.filter((name) => !KINDS[name][2])) assert.match(stdout, new RegExp(`/${name}Test`));
    }
    const run = await box.run(['--cache'], { env, exit: Number(edited.length > 0) });
    assert.deepEqual(namesOf(run, (file) => file.outcome === 'failed').sort(), edited.toSorted());
    // Every file depends on composer.lock.
    if (!batch.includes('Vendor')) assert.deepEqual(namesOf(run, (file) => !file.cached).sort(), edited.toSorted());
  }
});

test('recording changes nothing that a test can tell, and what it cannot follow always runs', async (t) => {
  const passing = (body) => `function testIt() { ${body} $this->assertTrue(true); }`;
  const untracked = {
    Exec: passing(`exec('true', $lines, $code); $this->assertSame(0, $code);`),
    Backticks: passing('`true`;'),
    Socket: passing(`$this->assertFalse(@fsockopen('unix://' . __FILE__));`),
    Callable: passing(`array_map('realpath', ['.']);`),
    Wrapper: passing(`stream_wrapper_unregister('file'); stream_wrapper_restore('file');`),
    Throws: passing(`try { fopen('', 'r'); } catch (ValueError $empty) {}`),
  };
  const tracked = {
    Warning: passing(`set_error_handler(function ($kind, $message) use (&$seen) { $seen[] = $message; });
      file_get_contents('absent'); file_exists('absent'); restore_error_handler();
      $this->assertSame(['file_get_contents(absent): Failed to open stream: No such file or directory'], $seen);`),
    Logs: passing(`trace('appended');`),
    Stream: passing(`$this->assertSame('plainfile', stream_get_meta_data(fopen(__FILE__, 'r'))['wrapper_type']);`),
    Output: passing(`mkdir($folder = 'out/' . uniqid(), 0777, true); file_put_contents("$folder/a", 'x', LOCK_EX);
      rename("$folder/a", "$folder/b"); touch("$folder/b", 9); $this->assertSame(9, filemtime("$folder/b"));
      unlink("$folder/b"); rmdir($folder);`),
    Lookalikes: `#[File(1), Link(2)] function &glob() { static $a; return $a; } const exec = 1;
      ${passing(`$this->glob(); $line = __LINE__; if (getenv('NEVER')) exec('x'); $this->assertSame(6, $line);`)}`,
  };
  const box = sandbox(t, { ...PROJECT, ...testFiles({ ...untracked, ...tracked }), 'out/kept': '' });
  await box.run(['--cache']);
  assert.deepEqual(
    namesOf(await box.run(['--cache']), (file) => file.cached),
    Object.keys(tracked).sort(),
  );
});
