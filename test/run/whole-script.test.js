import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { loadConfig } from '#src/cli/registry.js';
import { detectTests } from '#src/runners/detect.js';
import { openJob } from '#src/runners/whole-job.js';
import { BIN, sandbox } from '../support/sandbox.js';
import { commonJs, nodeTest } from '../support/sources.js';

/** A project whose programs trace their arguments, and fail where BROKEN holds those. */
function project(t, scripts, files = {}) {
  const box = sandbox(t, { 'package.json': { scripts }, ...files });
  const program = `#!/bin/sh\necho "\\"$*\\"" >> "$TRACE"\necho "output of $*" >&2\n[ "$BROKEN" != "$*" ]\n`;
  for (const name of ['step', 'eslint', 'lab', 'nyc']) {
    box.write({ [`node_modules/.bin/${name}`]: program });
    fs.chmodSync(box.path(`node_modules/.bin/${name}`), 0o755);
  }
  const run = async (args, exit, BROKEN) => {
    box.clearTraces();
    return { ...(await box.run(args, { exit, env: { BROKEN } })), log: box.traces() };
  };
  return { box, run };
}

const tracing = (name) =>
  nodeTest(`test('passes', () => { trace('${name}'); assert.notEqual(process.env.BROKEN, '${name}'); });`);

test('steps are left out and named, or run in order up to the first failure', async (t) => {
  const scripts = {
    pretest: 'step before',
    test: 'node --test a.js && step between && cp made.txt b.js && node --test b.js; step always',
    posttest: 'step after',
  };
  const { box, run } = project(t, scripts, { 'a.js': tracing('a'), 'made.txt': tracing('b') });
  const whole = ['--whole-script', '--parallel=2'];
  const fresh = await run(whole, 0);
  assert.deepEqual(fresh.log, ['before', 'a', 'between', 'b', 'always', 'after']);
  assert.deepEqual(Object.keys(fresh.files), ['a.js', 'node --test b.js']);

  assert.deepEqual((await run(['--whole-script', '--in-order'], 0)).log, fresh.log);

  const stopped = await run(whole, 1, 'between');
  assert.deepEqual(
    [stopped.log, stopped.outcomes],
    [['before', 'a', 'between', 'always'], { 'a.js': 'passed', 'b.js': 'not-run' }],
  );
  const early = await run(whole, 1, 'before');
  assert.deepEqual(early.report.files, []);
  assert.match(early.output, /output of before[\s\S]*`step before` exited with code 1/);

  await run([...whole, '--blob=out/1.blob'], 1, 'after');
  assert.match((await box.start(['merge', 'out/1.blob']).ended).output, /The run failed: .*step after/);

  const plain = await run(['--blob=out/1.blob'], 0, 'before');
  assert.deepEqual(plain.log.sort(), ['a', 'b']);
  assert.match(plain.stdout, /\nLeft out: step before \(pretest\), step between, .*--whole-script.*\nTests: 2 passed/);
  assert.equal((await box.run(['merge', 'out/1.blob'])).report.leftOut.length, 5);
});

test('a command that is repeated after a step runs again', async (t) => {
  const { run } = project(
    t,
    { test: 'node --test a.js && step between && node --test a.js' },
    { 'a.js': tracing('a') },
  );
  assert.deepEqual((await run(['--whole-script'], 0)).log, ['a', 'between', 'a']);
});

test('an unknown runner and a linter are jobs, which their commands select', async (t) => {
  const { box, run } = project(t, { test: 'eslint src && cd api && lab -t 100' }, { 'api/.keep': '' });
  assert.equal((await box.start(['list']).ended).stdout, 'api: lab -t 100\n');
  assert.deepEqual(box.traces(), []);
  assert.deepEqual((await run([], 1, '-t 100')).outcomes, { 'api: lab -t 100': 'failed' });
  const { outcomes, files, stdout } = await run(['--whole-script'], 1, 'src');
  assert.deepEqual(outcomes, { 'api: lab -t 100': 'passed', 'eslint src': 'failed' });
  assert.equal(files['eslint src'].output, 'output of src');
  assert.match(stdout, /paralane --whole-script '\.\/eslint src'/);
  const alone = await run(['--whole-script', './eslint src'], 0);
  assert.deepEqual([alone.log, alone.report.counts.passed], [['src'], 0]);
});

test("a runner that is too old runs whole, and its coverage tool's later command runs too", async (t) => {
  const files = { 'node_modules/mocha/package.json': { version: '9.0.0' } };
  const { run } = project(t, { test: 'nyc mocha && nyc check-coverage', posttest: 'step after' }, files);
  const { log, outcomes } = await run(['--whole-script'], 1, 'check-coverage');
  assert.deepEqual([log, outcomes], [['mocha', 'check-coverage'], { 'nyc mocha': 'passed' }]);
  assert.ok((await run([], 0)).report.leftOut.includes('nyc check-coverage'));
});

test('a runner behind a loader of variables is split, and runs whole where the loader fails', async (t) => {
  const { box, run } = project(
    t,
    { test: 'dotenv -e test.env -- npm run unit', unit: 'node --test test/**/*.js' },
    {
      'node_modules/.bin/dotenv': '#!/bin/sh\necho loading\nset -a\n. ./$2\nshift 3\nexec "$@"\n',
      'test.env': 'SECRET=hidden',
      'test/deep/a.js': commonJs('trace(process.env.SECRET);'),
      'test/helper.js': `throw new Error("the shell's ** does not match this file");`,
    },
  );
  fs.chmodSync(box.path('node_modules/.bin/dotenv'), 0o755);
  const { log, outcomes, report, output } = await run(['--whole-script'], 0);
  assert.deepEqual([log, outcomes], [['hidden'], { 'test/deep/a.js': 'passed' }]);
  assert.doesNotMatch(output + JSON.stringify(report), /hidden/);
  box.write({ 'package.json': { scripts: { test: 'dotenv -e none.env -- node --test' } } });
  assert.deepEqual((await run([], 1)).outcomes, { 'dotenv -e none.env -- node --test': 'failed' });
});

test("the thresholds of a command hold for the suite that stands in for it, and for the script's own paralane", async (t) => {
  const detect = async (test, config) => {
    const box = sandbox(t, { 'package.json': { scripts: { test } }, 'paralane.config.json': config });
    return detectTests(await loadConfig({ wholeScript: true }, box.root), () => {}).suites.map(({ suite }) => suite);
  };
  const [declared] = await detect('c8 --100 mocha', { suites: { unit: { runner: 'mocha' } } });
  assert.deepEqual(declared.coverageTools[0].args, ['--100']);
  const [{ job }] = await detect('paralane coverage --lines=90', {});
  assert.equal(job.line, 'paralane coverage --lines=90');
});

test("a job's output counts as progress", async () => {
  const job = { kind: 'tests', line: 'lab', label: 'lab' };
  const { host } = await openJob({ passThrough: [] }, job, { config: { root: '.', passThrough: [] } }).start();
  const records = [];
  host
    .launch()
    .translate((record) => records.push(record))
    .stdout(Buffer.from('.'));
  assert.deepEqual(records, [{ type: 'alive' }]);
});

test('init keeps the whole script, which can then be paralane', async (t) => {
  const scripts = { pretest: 'step before', test: 'eslint src && node --test a.js' };
  const { box, run } = project(t, scripts, { 'a.js': tracing('a') });
  assert.equal((await box.start(['init']).ended).code, 0);
  assert.deepEqual(box.traces(), []);
  box.write({ 'package.json': { scripts: { ...scripts, test: 'paralane' } } });
  assert.deepEqual((await run([], 0)).log.sort(), ['a', 'before', 'src']);

  // npm has run pretest itself.
  box.clearTraces();
  await box.run([], { env: { npm_lifecycle_event: 'test', npm_package_json: box.path('package.json') } });
  assert.deepEqual(box.traces().sort(), ['a', 'src']);
});

test('a script that hides its call of paralane does not recurse', async (t) => {
  const files = { 'drive.sh': `"${process.execPath}" "${BIN}" --whole-script`, 'test/a.js': commonJs(`trace('a');`) };
  const { log, outcomes } = await project(t, { test: 'sh drive.sh' }, files).run(['--whole-script'], 0);
  assert.deepEqual([log, outcomes], [['a'], { 'sh drive.sh': 'passed' }]);
});
