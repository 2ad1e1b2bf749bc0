// @requires-command phpunit
// @requires-os linux
// A process for each file: forked where PHP has pcntl, and newly started where it has not.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { sandbox } from '../../support/sandbox.js';
import { PASSES, PROJECT, phpunitXml, testFiles } from './sources.js';

const IN_ORDER = ['--parallel=1', '--sort=name'];
const passing = (body) => `function testIt() { ${body} $this->assertTrue(true); }`;
const STRICT_BOOTSTRAP = `${PROJECT['bootstrap.php']}
  set_error_handler(function ($kind, $message) { throw new ErrorException($message); });`;

/** No file is stored that has changed in the last two seconds. */
async function agedSandbox(t, files) {
  const box = sandbox(t, { ...PROJECT, ...files, 'no-fork/pcntl.ini': 'disable_functions=pcntl_fork' });
  for (const name of Object.keys(files)) fs.utimesSync(box.path(name), 1e9, 1e9);
  const changedAt = Date.now();
  while (Date.now() < changedAt + 2000) await setTimeout(100);
  return box;
}

for (const forks of [true, false]) {
  const envOf = (box) => (forks ? {} : { PHP_INI_SCAN_DIR: `:${box.path('no-fork')}` });

  test(`${forks ? 'with' : 'without'} pcntl, files share compiled code and nothing else`, async (t) => {
    const looks = passing(`$wasLoaded = class_exists('Old', false);
      // A rewrite with the same time shows whether the code came from the cache.
      static::class === 'BTest' && file_put_contents('src/Word.php', "<?php return 'BTest';") && touch('src/Word.php', 1000000000);
      set_error_handler(function ($kind, $message) use (&$deprecation) { $deprecation = $message; });
      new Old();
      restore_error_handler();
      trace(compact('wasLoaded', 'deprecation') + ['word' => require 'src/Word.php', 'parent' => readlink('/proc/' . posix_getppid() . '/exe'),
        'own' => [getmypid(), mt_rand(), $_SERVER['PROCESS_UNIQUE_ID'], getenv('PROCESS_UNIQUE_ID')]]);`);
    const intercepts = `stream_wrapper_unregister('file'); stream_wrapper_register('file', 'Rewriter');
      $this->assertTrue(Old::IS_REWRITTEN);`;
    const rewriter = `class Rewriter {
      public $context; private $code = '<?php class Old { const IS_REWRITTEN = true; }';
      function url_stat() { return ['mode' => 0100644, 'mtime' => 1000000000]; }
      function stream_open($path) { return basename($path) === 'Old.php'; }
      function stream_read() { [$code, $this->code] = [$this->code, '']; $code && stream_wrapper_restore('file'); return $code; }
      function stream_eof() { return !$this->code; } function stream_stat() {} function stream_set_option() {}
    }`;
    const box = await agedSandbox(t, {
      'src/Word.php': `<?php return 'ATest';`,
      'src/Old.php': '<?php class Old { function f($optional = 1, $required) {} }',
      ...testFiles({ A: looks, B: looks, C: [passing(intercepts), { top: rewriter }] }),
    });
    await box.run(IN_ORDER, { env: envOf(box) });
    const [a, b] = box.traces();
    assert.match(a.parent, forks ? /php[^/]*$/ : /node[^/]*$/);
    assert.deepEqual([a.wasLoaded, b.wasLoaded], [false, false]);
    assert.ok(a.own.every((value, i) => value !== b.own[i]));
    assert.deepEqual([a.word, b.word], ['ATest', 'ATest']);
    for (const { deprecation } of [a, b]) assert.match(deprecation, /\$optional/);
  });
}

test('stored code is what an include compiles, is never run by compiling, and lasts until its file changes', async (t) => {
  const uses = passing(`require 'src/hoists.php';`);
  const hoists = (word) => `<?php file_put_contents('runs', '.', FILE_APPEND);
    trace(Below::WORD); class Below { const WORD = '${word}'; }`;
  const box = await agedSandbox(t, { 'src/hoists.php': hoists('old'), ...testFiles({ A: uses, B: uses }) });
  const storedAt = () => {
    const stored = fs.readdirSync(box.path('.paralane/code/php'), { recursive: true });
    return stored
      .filter((name) => name.endsWith('hoists.php.bin'))
      .map((name) => fs.statSync(box.path(`.paralane/code/php/${name}`)).mtimeMs);
  };
  await box.run(IN_ORDER);
  const first = storedAt();
  assert.equal(first.length, 1);
  await box.run([...IN_ORDER, '--fast']);
  assert.deepEqual(storedAt(), first);

  fs.writeFileSync(box.path('src/hoists.php'), hoists('new'));
  fs.utimesSync(box.path('src/hoists.php'), 1e9, 1e9);
  await box.run(IN_ORDER);
  assert.deepEqual(box.traces(), ['old', 'old', 'old', 'old', 'new', 'new']);
  assert.equal(fs.readFileSync(box.path('runs'), 'utf8'), '......');
});

test('code that a test has written, or has included through a wrapper of its own, is not stored', async (t) => {
  const writes = passing(`file_put_contents('made.php', '<?php return "' . static::class . '";');
    touch('made.php', 1000000000);
    trace(require 'made.php');
    stream_wrapper_register('own', 'EmptyFile'); require 'own://file'; stream_wrapper_unregister('own');`);
  const box = await agedSandbox(t, {
    'bootstrap.php': STRICT_BOOTSTRAP,
    'src/EmptyFile.php': `<?php class EmptyFile {
      public $context; function stream_open() { return true; } function stream_read() { return ''; }
      function stream_eof() { return true; } function stream_stat() { return []; } function stream_set_option() {}
    }`,
    ...testFiles({ A: writes, B: writes }),
  });
  await box.run(IN_ORDER);
  assert.deepEqual(box.traces(), ['ATest', 'BTest']);
});

test('a file may return above a class that exists already', async (t) => {
  const twice = passing(`require 'src/stub.php'; require 'src/stub.php';`);
  const box = await agedSandbox(t, {
    'src/stub.php': `<?php if (class_exists('Stub', false)) { return; } class Stub {}`,
    ...testFiles({ A: twice, B: twice }),
  });
  await box.run(IN_ORDER);
});

test('stored code that the manifest has lost is not used', async (t) => {
  const uses = passing(`trace(require '.src/word.php');`);
  const box = await agedSandbox(t, { '.src/word.php': `<?php return 'old';`, ...testFiles({ A: uses, B: uses }) });
  await box.run(IN_ORDER);
  const [folder] = fs.readdirSync(box.path('.paralane/code/php'));
  fs.truncateSync(box.path(`.paralane/code/php/${folder}/manifest`));
  fs.writeFileSync(box.path('.src/word.php'), `<?php return 'new';`);
  fs.utimesSync(box.path('.src/word.php'), 1e9, 1e9);
  await box.run(IN_ORDER);
  assert.deepEqual(box.traces(), ['old', 'old', 'new', 'new']);
});

test('stored code bypasses no wrapper that a test, or a library that has been seen, installs just before an include', async (t) => {
  const rewriter = (name) => `class ${name} {
    public $context; private $code = '<?php return "rewritten";';
    static function install() { stream_wrapper_unregister('file'); stream_wrapper_register('file', self::class); }
    function stream_open() { return stream_wrapper_restore('file'); }
    function stream_read() { [$code, $this->code] = [$this->code, '']; return $code; }
    function stream_stat() { return ['mode' => 0100644, 'mtime' => 1000000000]; }
    function stream_eof() { return !$this->code; } function stream_set_option() {}
  }`;
  const uses = (first) => passing(`${first} trace(require './src/word.php');`);
  const box = await agedSandbox(t, {
    'bootstrap.php': STRICT_BOOTSTRAP,
    'src/word.php': `<?php return 'plain';`,
    'src/Library.php': `<?php ${rewriter('Library')}`,
    ...testFiles({
      Inline: [uses('Inline::install();'), { top: rewriter('Inline') }],
      Library: uses('Library::install();'),
      Loads: passing(`class_exists('Library');`),
      PlainA: uses(''),
      PlainB: uses(''),
    }),
  });
  await box.run([...IN_ORDER, 'Plain']);
  const { report } = await box.run([...IN_ORDER, '--chunk-size=2', 'Inline', 'PlainA']);
  assert.deepEqual(
    report.files.map((file) => file.attempts),
    [1, 1],
  );
  await box.run([...IN_ORDER, 'Loads']);
  await box.run([...IN_ORDER, 'Plain']);
  await box.run([...IN_ORDER, 'Library']);
  assert.deepEqual(box.traces(), ['plain', 'plain', 'rewritten', 'plain', 'plain', 'plain', 'rewritten']);
});

test('each forked process applies phpunit.xml and runs the bootstrap itself', async (t) => {
  const looks = passing('trace([BOOTED_IN === getmypid(), SAW, getenv("SET")]); putenv("SET=by a test");');
  const box = sandbox(t, {
    'phpunit.xml': phpunitXml('', undefined, '<php><env name="SET" value="by the config"/></php>'),
    'bootstrap.php': `${PROJECT['bootstrap.php']} define('BOOTED_IN', getmypid()); define('SAW', getenv('SET'));`,
    ...testFiles({ A: looks, B: looks, C: looks }),
  });
  await box.run(IN_ORDER);
  assert.deepEqual(box.traces(), Array(3).fill([true, 'by the config', 'by the config']));
});

test('a forked process fails by what happens as it shuts down, and leaves nothing to the next file', async (t) => {
  const destructor = (body) => `$late = new class { public $self; function __destruct() { ${body} } };
    $late->self = $late; $GLOBALS['late'] = $late;`;
  const failing = {
    Nested: `register_shutdown_function('register_shutdown_function', function () { exit(3); });`,
    DestructorExits: destructor('exit(4);'),
    DestructorThrows: destructor(`throw new Exception('in a destructor');`),
    KilledLate: `register_shutdown_function('posix_kill', getmypid(), 9);`,
  };
  const harmless = {
    Buffered: `register_shutdown_function('ob_start', function () { trace('flushed'); return ''; });`,
    Destructed: destructor(`trace('destructed');`),
    Temporary: `file_put_contents('temporary', stream_get_meta_data($GLOBALS['kept'] = tmpfile())['uri']);`,
    Spawns: `file_put_contents('pid', exec('sleep 600 >/dev/null 2>&1 & echo $!'));`,
    Then: `$stat = '/proc/' . file_get_contents('pid') . '/stat';
      while (preg_match('/[)] [^Z]/', (string) @file_get_contents($stat))) usleep(1000);
      $this->assertFileDoesNotExist(file_get_contents('temporary'));`,
  };
  const bodies = Object.entries({ ...failing, ...harmless }).map(([name, body]) => [name, passing(body)]);
  const box = sandbox(t, { ...PROJECT, ...testFiles({ ...Object.fromEntries(bodies), A: PASSES }) });
  const { report, output } = await box.run(IN_ORDER, { exit: 1 });
  assert.deepEqual(
    report.files.filter((file) => file.outcome !== 'passed' || file.attempts > 1).map((file) => file.path),
    Object.keys(failing)
      .map((name) => `tests/${name}Test.php`)
      .sort(),
    output,
  );
  assert.deepEqual(box.traces(), ['flushed', 'destructed']);
});
