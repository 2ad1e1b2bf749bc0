// The smoke test for Windows and macOS, where the other tests lack their tools. It runs under plain `node --test`.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { describe, test } from 'node:test';
import { findProgram } from '#src/process/spawn-arguments.js';
import { isRunning, sandbox, waitFor } from './support/sandbox.js';
import { commonJs, esModule, nodeTest } from './support/sources.js';

const IS_WINDOWS = process.platform === 'win32';
const native = (file) => (IS_WINDOWS ? file.replaceAll('/', '\\') : file);

const RUNNERS = {
  node: { script: 'node --test', head: `const { test: it } = require('node:test');` },
  mocha: { script: 'mocha --require ./setup.cjs', packages: ['mocha'] },
  jest: { script: 'jest --globalSetup=./setup.cjs', packages: ['jest'] },
  vitest: {
    script: 'vitest run',
    packages: ['vitest', '@vitest/coverage-v8'],
    head: `import { it } from 'vitest';`,
    isModule: true,
  },
};

const SIGN = `function sign(n) {
  if (n < 0) {
    return -1;
  }
  return 1;
}
`;

/** Starts a process that never ends. The shell between the two keeps it out of the job that libuv makes on Windows. */
const START_GRANDCHILD = `
  const { spawn } = await loadModule('node:child_process');
  const shell = spawn('node idle.cjs && echo', { shell: true, stdio: ['ignore', 'pipe', 'ignore'] });
  trace(Number(await new Promise((resolve) => shell.stdout.once('data', resolve))));
  trace(process.pid);
  shell.stdout.destroy();
  shell.unref();`;
const HANG = `${START_GRANDCHILD} for (;;);`;

/** `bodies` has the body of one test for each file, which has `sign` in scope. */
function project(t, name, bodies, files = {}) {
  const { script, packages = [], head = '', isModule } = RUNNERS[name];
  const imports = isModule
    ? `import { sign } from '../src/sign.js'; const loadModule = (id) => import(id);`
    : `const { sign } = require('../src/sign.js'); const loadModule = require;`;
  const slow = name === 'mocha' ? '.timeout(0)' : '';
  const limit = name === 'jest' || name === 'vitest' ? ', 90_000' : '';
  const testFile = ([file, body]) => {
    const text = (isModule ? esModule : commonJs)(
      `${head} ${imports}\nit('${file}', async () => { ${body} }${limit})${slow};`,
    );
    return [`test/${file}.test.js`, file === 'hangs' ? `// @paralane-timeout 10s\n${text}` : text];
  };
  const devDependencies = Object.fromEntries(packages.map((each) => [each, '*']));
  const tree = {
    'package.json': { type: isModule ? 'module' : 'commonjs', scripts: { test: script }, devDependencies },
    'src/sign.js': `${SIGN}${isModule ? 'export { sign };' : 'exports.sign = sign;'}\n`,
    'setup.cjs': 'module.exports = () => {}; module.exports.mochaGlobalSetup = () => {};',
    'idle.cjs': 'console.log(String(process.pid)); setInterval(() => {}, 1000);',
    ...Object.fromEntries(Object.entries(bodies).map(testFile)),
  };
  return sandbox(t, { ...tree, ...files }, packages);
}

const allEnded = (pids) => waitFor(`the end of the processes ${pids}`, () => !pids.some(isRunning));
const POSITIVE = 'assert.equal(sign(1), 1);';

for (const name of Object.keys(RUNNERS)) {
  for (const flags of [[], ['--fast']]) {
    describe([name, ...flags].join(' '), () => {
      test('each end of a file gets its verdict, and leaves no process', async (t) => {
        const box = project(t, name, {
          passes: POSITIVE,
          fails: 'assert.equal(sign(1), 2);',
          leaves: START_GRANDCHILD,
          crashes: `${START_GRANDCHILD} process.kill(process.pid, 'SIGKILL'); await delay(60_000);`,
          hangs: HANG,
        });
        const { outcomes, stdout } = await box.run(['--parallel=2', ...flags], { exit: 1 });
        assert.deepEqual(outcomes, {
          'test/passes.test.js': 'passed',
          'test/fails.test.js': 'failed',
          'test/leaves.test.js': 'passed',
          'test/crashes.test.js': 'crashed',
          'test/hangs.test.js': 'timed-out',
        });
        assert.match(stdout, /[ (]test\/fails\.test\.js:3:\d+/);
        // On a slow machine, the file that hangs may time out before it has started its grandchild.
        assert.ok(box.traces().length >= 4);
        await allEnded(box.traces());
      });

      test('coverage adds up the files, and --cache replays them until a source changes', async (t) => {
        const box = project(t, name, { a: POSITIVE, b: POSITIVE, c: 'assert.equal(sign(-1), -1);' });
        const args = ['coverage', '--parallel=1', '--cache', '--lcov=../lcov.info', ...flags];
        const run = async (options) => (await box.run(args, options)).report.files;
        for (const isCached of [false, true]) {
          assert.deepEqual(
            (await run()).map((file) => file.cached),
            [isCached, isCached, isCached],
          );
          assert.match(
            box.read('../lcov.info').replaceAll('\\', '/'),
            /^SF:src\/sign\.js$[\s\S]*^DA:3,1$[\s\S]*^DA:5,2$/m,
          );
        }
        box.write({ 'src/sign.js': box.read('src/sign.js').replace('return -1', 'return -2') });
        const failed = (await run({ exit: 1 })).filter((file) => file.outcome === 'failed');
        assert.deepEqual(
          failed.map((file) => file.path),
          ['test/c.test.js'],
        );
      });

      test('watch follows an edit, and its processes end when it is killed', async (t) => {
        const box = project(t, name, { a: POSITIVE, b: `if (sign(0) === 0) { ${HANG} }` });
        const source = box.read('src/sign.js');
        const watch = box.start(['watch', '--parallel=1', ...flags]);
        const shows = (text) => waitFor(text, () => watch.child.exitCode !== null || watch.stdout.includes(text));
        await shows('PASS 2 files');
        box.write({ 'src/sign.js': source.replace('return 1', 'return 2') });
        await shows('FAIL 1 of 2 files failing: test/a.test.js');
        assert.equal(watch.child.exitCode, null, watch.stdout + watch.stderr);
        box.write({ 'src/sign.js': source.replace('return 1', 'return n') });
        await waitFor('the test to hang', () => box.traces().length >= 2);
        watch.child.kill('SIGKILL');
        await allEnded(box.traces());
      });
    });
  }

  test(`${name} takes the system's paths in filters, globs and FILE:LINE`, async (t) => {
    const box = project(t, name, { a: POSITIVE, b: POSITIVE, c: POSITIVE, d: POSITIVE, other: POSITIVE });
    const absolute = box.path('test/d.test.js').replace(/^[A-Z]:/, (drive) => drive.toLowerCase());
    const filters = [...['./test/a.test.js:3', 'test/b.t', '*/c.*.js'].map(native), absolute];
    const { outcomes } = await box.run(['--fast', ...filters], {
      cwd: box.root.replace(/^[A-Z]:/, absolute.slice(0, 2)),
    });
    assert.deepEqual(outcomes, Object.fromEntries([...'abcd'].map((file) => [`test/${file}.test.js`, 'passed'])));
  });
}

const CHECK = `assert.equal(require('../src/sign.js').sign(1), 1)`;

for (const [name, script, source] of [
  ['ava', 'ava', `require('ava')('a', (t) => { ${CHECK}; t.pass(); });`],
  ['jasmine', 'jasmine test/a.js', `it('a', () => { ${CHECK}; expect().nothing(); });`],
  ['qunit', 'qunit', `QUnit.test('a', (t) => { ${CHECK}; t.ok(true); });`],
  ['uvu', 'uvu test', `const { test } = require('uvu'); test('a', () => ${CHECK}); test.run();`],
  ['tape', 'tape test/*.js', `require('tape')('a', (t) => { ${CHECK}; t.pass(); t.end(); });`],
]) {
  test(`${name} runs a file with coverage`, async (t) => {
    const manifest = { scripts: { test: script }, devDependencies: { [name]: '*' } };
    const files = {
      'package.json': manifest,
      'src/sign.js': `${SIGN}exports.sign = sign;`,
      'test/a.js': commonJs(source),
    };
    const box = sandbox(t, files, [name]);
    const { stdout } = await box.run(['coverage', '--lcov=../lcov.info']);
    assert.match(stdout, /^Tests: 1 passed, 0 failed$/m);
    assert.match(box.read('../lcov.info'), /^DA:3,0$[\s\S]*^DA:5,1$/m);
  });
}

test("a test's subprocess counts for coverage, and the shards' blobs merge", async (t) => {
  const box = project(t, 'node', {
    a: POSITIVE,
    b: `require('node:child_process').execSync('node -e "require(process.argv[1]).sign(-1)" ./src/sign.js');`,
  });
  for (const index of [1, 2]) await box.run(['coverage', `--shard=${index}/2`, `--blob=blobs/${index}.blob`]);
  await box.run(['merge', 'blobs', '--lcov=../lcov.info', '--html=../html']);
  assert.match(box.read('../lcov.info'), /^DA:3,1$[\s\S]*^DA:5,1$/m);
  assert.ok(box.has('../html/index.html'));
});

test('--changed runs the files that an edit affects', { skip: !findProgram('git', '.', process.env) }, async (t) => {
  const box = project(t, 'node', { a: POSITIVE, b: `fs.readFileSync('data/b.txt');` }, { 'data/b.txt': '1' });
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'first']]) box.git(...args);
  await box.run(['--changed']);
  await box.run();
  box.write({ 'data/b.txt': '2' });
  assert.deepEqual((await box.run(['--changed'])).outcomes, { 'test/b.test.js': 'passed' });
});

test('a detached process ends with the run', async (t) => {
  const start = `const options = { detached: true, stdio: 'ignore' };
    const child = require('node:child_process').spawn(process.execPath, ['idle.cjs'], options);
    child.unref();
    trace(child.pid);`;
  const box = project(t, 'node', { a: start });
  await box.run();
  await allEnded(box.traces());
});

test('the daemon watches a project until it is stopped', async (t) => {
  const paralane = async (...args) => (await box.start(args, { env: { XDG_CONFIG_HOME: box.home } }).ended).output;
  t.after(() => paralane('daemon', 'stop'));
  const box = project(t, 'node', { a: 'trace(process.ppid);' });
  assert.doesNotMatch(await paralane('projects', 'add', '.', '--no-notify'), /^paralane:/m);
  assert.match(await paralane('daemon', 'start'), /process \d+/);
  await waitFor('a run', () => box.traces().length > 0);
  await paralane('daemon', 'stop');
  await allEnded(box.traces());
});

/** A program in node_modules/.bin, as npm installs it, that traces its arguments. */
const SHIM = {
  'node_modules/.bin/tool': '#!/bin/sh\nexec node "$(dirname "$0")/../tool.cjs" "$@"\n',
  'node_modules/.bin/tool.cmd': '@node "%~dp0\\..\\tool.cjs" %*\r\n',
  'node_modules/tool.cjs': commonJs(
    `trace(process.argv.slice(2)); console.error('said', 'aloud'); process.exitCode = process.env.CODE;`,
  ),
};

function withShim(t, files) {
  const box = sandbox(t, { ...SHIM, ...files });
  fs.chmodSync(box.path('node_modules/.bin/tool'), 0o755);
  return box;
}

test("a suite's command may be a shim, and its arguments stay text", async (t) => {
  const texts = ['a b', 'x&y|z', 'say "so"', 'C:\\a b\\', '(^)', ''];
  // Wine's cmd.exe drops an unknown %NAME%, which that of Windows keeps.
  if (!process.env.WINEPREFIX) texts.push('%OS%');
  const suites = { tool: { runner: 'command', command: ['tool', '{file}'], include: ['*.txt'], passThrough: texts } };
  const box = withShim(t, { 'paralane.config.json': { suites }, 'a & b.txt': '' });
  await box.run();
  assert.deepEqual(box.traces(), [[box.path('a & b.txt'), ...texts]]);
});

test("--whole-script runs tasks and whole commands in the system's shell", async (t) => {
  const variable = IS_WINDOWS ? '%WORD%' : '$WORD';
  const scripts = {
    pretest: 'tool "a b"',
    test: `node --test ${native('test/a.test.js')} && npm run test:other`,
    'test:other': `tool "(${variable})"`,
  };
  const box = withShim(t, { 'package.json': { scripts }, 'test/a.test.js': nodeTest(`test('a', () => {});`) });
  const { outcomes } = await box.run(['--whole-script'], { env: { WORD: 'word' } });
  assert.equal(outcomes['test/a.test.js'], 'passed');
  assert.deepEqual(box.traces(), [['a b'], ['(word)']]);
  const { stdout } = await box.run([], { exit: 1, env: { CODE: '3' } });
  assert.match(stdout, /exited with code 3[\s\S]*said aloud|said aloud[\s\S]*exited with code 3/);
});

test('a setup, a bootstrap and the variables of a suite reach the tests', async (t) => {
  const name = IS_WINDOWS ? 'mixed_case' : 'MIXED_CASE';
  const box = sandbox(t, {
    'paralane.config.json': {
      setup: 'echo ready> ready.txt',
      bootstrap: 'bootstrap.mjs',
      suites: { all: { runner: 'node', include: [native('test/**/*.js')], env: { [name]: 'inner' } } },
    },
    'bootstrap.mjs': 'globalThis.isBootstrapped = true;',
    'test/a.js': nodeTest(`trace([fs.existsSync('ready.txt'), isBootstrapped, process.env.MIXED_CASE]); test('a');`),
  });
  await box.run([], { env: { MIXED_CASE: 'outer' } });
  assert.deepEqual(box.traces(), [[true, true, 'inner']]);
});

test('without the module for job objects, a timeout still ends the test process', { skip: !IS_WINDOWS }, async (t) => {
  const box = sandbox(t, {
    'no-koffi.cjs': `const { dlopen } = process;
      process.dlopen = (module, file) => (file.includes('koffi') ? require('node:assert').fail() : dlopen(module, file));`,
    'test/a.test.js': nodeTest(`test('hangs', () => { for (;;); });`),
  });
  const { outcomes } = await box.run(['--timeout=1s'], { exit: 1, env: { NODE_OPTIONS: '--require ./no-koffi.cjs' } });
  assert.deepEqual(outcomes, { 'test/a.test.js': 'timed-out' });
});
