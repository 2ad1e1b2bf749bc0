// Every option of node:test, borp, Mocha, node-tap and tape that can change the exit code or write a file, and what
// becomes of it in a `test` script. `applied` shows in how the suite opens, and `named` is left out by name.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import { readOptions } from '#src/runners/mocha/options.js';
import { reportFor } from '#src/runners/mocha/report.js';
import { openSuite as openMocha } from '#src/runners/mocha/suite.js';
import { readBorp } from '#src/runners/node/borp.js';
import { readNodeOptions } from '#src/runners/node/options.js';
import { reportersOf } from '#src/runners/node/report.js';
import { CannotSplit } from '#src/runners/refuse.js';
import { nodeTapProducer } from '#src/runners/tap/node-tap.js';
import { tapeProducer } from '#src/runners/tap/tape.js';
import { sandbox } from '../support/sandbox.js';

const list = (text) => text.trim().split(/\s+/);
const suiteOf = (args) => ({ script: { args }, env: {}, passThrough: [], include: [], exclude: [] });

function contextOf({ root }, more = {}) {
  const leftOut = [];
  return {
    leftOut,
    projectRoot: root,
    config: { root, passThrough: [], ...more },
    notify() {},
    leaveOut: (what) => leftOut.push(what),
  };
}

/** `open` gives all that a runner makes of some arguments, as a value that JSON can compare. */
async function checkTable(box, open, { applied, named }) {
  const fateOf = async (args) => {
    const context = contextOf(box);
    return { made: JSON.stringify(await open(args, context)), leftOut: context.leftOut.join() };
  };
  const plain = await fateOf([]);
  for (const option of applied) {
    const { made, leftOut } = await fateOf([option]);
    assert.notEqual(made, plain.made, `${option} has no effect`);
    assert.equal(leftOut, '', option);
  }
  for (const option of named) {
    assert.match((await fateOf([option])).leftOut, new RegExp(/[\w-]+/.exec(option.slice(2))[0]));
    await assert.rejects(open([option], contextOf(box, { wholeScript: true })), CannotSplit);
  }
}

const nameOf = (option) => option.replace(/^--|=.*/g, '');

test('node:test', () => {
  const flags =
    list(`--test-force-exit --test-name-pattern=a --test-skip-pattern=a --test-only --test-timeout=1 --test-randomize
    --test-random-seed=1 --test-update-snapshots --experimental-test-snapshots --experimental-test-module-mocks --experimental-test-tag-filter=a`);
  const values = list(
    '--test-concurrency --test-global-setup --test-isolation --experimental-test-isolation --test-reporter --test-reporter-destination',
  );
  const named = list('--test-shard=1/2 --test-rerun-failures=state --permission');
  assert.deepEqual(readNodeOptions(flags, []).flags, flags);
  for (const name of values) assert.equal(readNodeOptions([name, 'value'], []).valueOf(name), 'value');
  const unapplied = readNodeOptions([...named, '--allow-fs-read=*'], []);
  assert.deepEqual([unapplied.unapplied, unapplied.flags], [named.map((option) => `--${nameOf(option)}`), []]);
  const reporters = ['spec stdout', 'tap run.tap', 'custom stderr'].map(list);
  const args = reporters.flatMap(([name, to]) => [`--test-reporter=${name}`, `--test-reporter-destination=${to}`]);
  assert.deepEqual(reportersOf(readNodeOptions(args, [])), [
    { name: 'tap', file: 'run.tap' },
    { name: 'custom', file: undefined },
  ]);

  const known = [...flags, ...values, ...named].map(nameOf);
  const ofNode = execFileSync(process.execPath, ['--help'], { encoding: 'utf8' }).match(
    /(?<=^ {2}--)(experimental-)?test-[\w-]+/gm,
  );
  assert.deepEqual(
    ofNode.filter((name) => !known.includes(name) && !name.includes('coverage')),
    [],
  );
});

test('borp', async (t) => {
  const box = sandbox(t, { 'node_modules/borp/package.json': { version: '0.21.0' } });
  const applied = list(
    '--only --pattern=a --concurrency=3 --timeout=1 --no-timeout --ignore=a --expose-gc --reporter=junit:a.xml',
  );
  await checkTable(box, (args, context) => readBorp(suiteOf(args), context), { applied, named: [] });
  assert.deepEqual((await readBorp(suiteOf([]), contextOf(box))).args, ['**/*.test.{js,mjs,cjs}']);
  box.write({ '.borp.yaml': 'reporters:\n  - junit:a.xml\n  - gh\nfiles: [a.js]\n' });
  const { args } = await readBorp(suiteOf([]), contextOf(box));
  assert.deepEqual(args, ['--test-reporter=junit', '--test-reporter-destination=a.xml', 'a.js']);
});

test('borp 0.x finds its tests among the output of tsc, and names its other steps', async (t) => {
  const box = sandbox(t, {
    'node_modules/borp/package.json': { version: '0.21.0' },
    'tsconfig.json': {},
    'out/stale.test.js': '',
  });
  const open = async (args, sources) => {
    const outputs = Object.fromEntries(sources.map((name) => [box.path(`${name}.ts`), box.path(`out/${name}.js`)]));
    const stdout = JSON.stringify({ tsc: 'tsc', outDir: box.path('out'), outputs });
    const context = { ...contextOf(box), capture: async () => ({ code: 0, stdout }) };
    const borp = await readBorp(suiteOf(args), context);
    const files = await borp.build?.findTests(borp.args);
    return [files?.map((file) => file.absolutePath), context.leftOut];
  };
  const sources = ['test/a.test', 'test/b.test', 'tools/assets'];
  assert.deepEqual(await open(['-P', 'tools/assets.ts', '-i', 'out/test/b*'], sources), [
    ['test/a.test.ts', 'out/stale.test.js'].map((name) => box.path(name)),
    [`borp's --post-compile tools/assets.ts`],
  ]);
  assert.deepEqual(await open(['test/b.test.ts'], sources), [[box.path('test/b.test.ts')], []]);
  assert.deepEqual(await open([], []), [undefined, [`borp's type check`]]);
  assert.deepEqual(await open(['-T'], sources), [undefined, []]);
});

test('Mocha', async (t) => {
  const files = {
    'test/a.js': '',
    'test/b.ts': '',
    'test/deep/c.js': '',
    'z.js': 'it("z")',
    'other.json': { bail: true, mocha: { bail: true } },
  };
  const box = sandbox(t, files, ['mocha']);
  const applied =
    list(`--allow-uncaught --async-only --bail --check-leaks --delay --dry-run --exit --fail-hook-affected-tests --forbid-only
    --forbid-pending --full-trace --fgrep=a --grep=a --retries=1 --slow=1 --timeout=1 --ui=tdd --global=a --parallel --jobs=3 --extension=ts
    --file=z.js --ignore=test/a.js --recursive --spec=z.js --require=a --node-option=expose-gc --config=other.json --package=other.json
    --reporter=custom --reporter-option=output=a`);
  const named = ['--pass-on-failing-test-suite'];
  // These need a second option or file to show, hold always, or only change what is printed.
  const others =
    list(`invert sort fail-zero posix-exit-codes color no-colors diff inline-diffs clear-screen watch watch-files watch-ignore
    list-interfaces list-reporters`);
  const open = async (args, context) => {
    const { discovery, workerLimit, report } = await openMocha(suiteOf(args), context);
    const options = await readOptions(suiteOf(args), { major: 12 }, context);
    return [
      discovery,
      workerLimit,
      Boolean(report),
      options.forConstructor(),
      options.nodeFlags(),
      options.list('require'),
    ];
  };
  await checkTable(box, open, { applied, named });
  const { types } = createRequire(import.meta.url)(
    fs.realpathSync(box.path('node_modules/mocha/lib/cli/run-option-metadata.cjs')),
  );
  assert.deepEqual(Object.values(types).flat().sort(), [...[...applied, ...named].map(nameOf), ...others].sort());

  box.write({
    '.mocharc.json': { extends: './base.json', retries: 1 },
    'base.json': { retries: 2, reporter: 'custom' },
  });
  const options = await readOptions(suiteOf([]), { major: 11 }, contextOf(box));
  assert.equal(options.value('retries'), 1);
  assert.ok(reportFor({ suite: suiteOf([]), options }, contextOf(box)));
});

test('node-tap', async (t) => {
  const box = sandbox(t, {
    'other.yaml': 'bail',
    'node_modules/tap-yaml/index.js': 'exports.parse = (key) => ({ [key]: true });',
  });
  const open = async (args, context) => {
    const producer = await nodeTapProducer(args, { folder: box.path('node_modules/tap') }, context);
    return [producer, producer.flags('a.js'), producer.ignores('a.js'), Boolean(producer.report)];
  };
  await checkTable(box, open, {
    applied:
      list(`--jobs=3 --timeout=1 --no-timeout --grep=a --invert --only --bail --snapshot --snapshot-clean-cwd --save-fixture --fail-skip
      --fail-todo --fail-only --typecheck --type-strip-only --tsconfig=a --node-arg=a --test-arg=a --test-env=a=b --files=a --include=a
      --exclude=a.js --test-regex=b --test-ignore=a --rcfile=other.yaml --expose-gc --harmony --strict --output-file=a --output-dir=a --reporter-file=a`),
    named: list(
      '--before=a --after=a --serial=a --save=a --changed --only-changed --extends=a --libtap-settings=a --flow --jsx --of-a-plugin',
    ),
  });
});

test('tape', async (t) => {
  const box = sandbox(t, { ignored: 'a.js' }, ['tape']);
  const tape = { folder: fs.realpathSync(box.path('node_modules/tape')) };
  const open = async (args) => {
    const producer = tapeProducer(args, tape, box.root);
    return [producer, producer.flags('a.js'), producer.ignores('a.js')];
  };
  await checkTable(box, open, {
    applied: list('--require=a --import=a --ignore=ignored --ignore-pattern=a.js --no-only --strict'),
    named: [],
  });
  await assert.rejects(open(['--unknown']), /--unknown is an option of neither tape nor Node/);
});
