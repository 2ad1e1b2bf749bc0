// @requires-command phpunit
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { phpunit } from '../../features/cache/kinds/phpunit.js';
import { inputsSuite } from '../../features/cache/kinds/suite.js';
import { sandbox } from '../../support/sandbox.js';
import { PASSES, PROJECT, testFiles } from './sources.js';

const namesOf = ({ report }, isWanted) => report.files.filter(isWanted).map(({ path }) => path.slice(6, -8));

inputsSuite(phpunit);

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
    Parents: passing(`mkdir('made/on/the/way', 0777, true); $this->assertCount(3, scandir('made'));
      array_map('rmdir', ['made/on/the/way', 'made/on/the', 'made/on', 'made']);`),
    Lookalikes: `#[File(1), Link(2)] function &glob() { static $a; return $a; } const exec = 1;
      ${passing(`$this->glob(); $line = __LINE__; if (getenv('NEVER')) exec('x'); $this->assertSame(6, $line);`)}`,
  };
  const box = sandbox(t, { ...PROJECT, ...testFiles({ ...untracked, ...tracked }), 'out/kept': '' });
  const run = () => box.run(['--cache', '--chunk-size=auto', '--parallel=1']);
  await run();
  assert.deepEqual(
    namesOf(await run(), (file) => file.cached),
    Object.keys(tracked).sort(),
  );
});

test('a pass does not stand when the same command starts another PHP', async (t) => {
  const box = sandbox(t, { ...PROJECT, ...testFiles({ Plain: PASSES }), php: '#!/bin/sh\nexec php "$@"' });
  fs.chmodSync(box.path('php'), 0o755);
  const isCached = async () =>
    (await box.run(['--cache'], { env: { PHP_BINARY: box.path('php') } })).report.files[0].cached;
  assert.deepEqual([await isCached(), await isCached()], [false, true]);
  box.write({ php: '#!/bin/sh\nexec php -c /dev/null "$@"' });
  assert.equal(await isCached(), false);
});
