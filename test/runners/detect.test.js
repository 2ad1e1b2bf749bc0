import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadConfig } from '#src/cli/registry.js';
import { detectTests } from '#src/runners/detect.js';
import { expandedArgs } from '#src/script/wildcards.js';
import { sandbox } from '../support/sandbox.js';

async function detect(t, files, options = {}) {
  const warnings = [];
  const found = detectTests(await loadConfig(options, sandbox(t, files).root), (_, text) => warnings.push(text));
  const suites = found.suites.map(({ suite }) => suite);
  return { ...found, suites, warnings, chosen: suites.map(({ name, runner }) => `${name}=${runner}`).join(' ') };
}

const manifest = (script, more) => ({ 'package.json': { scripts: { test: script }, ...more } });
const depending = (...names) => ({ devDependencies: Object.fromEntries(names.map((name) => [name, '*'])) });

for (const [what, files, chosen, origin] of [
  ['nothing', {}, 'node=node', /default/],
  ['a dependency', { 'package.json': depending('tape') }, 'tap=tap', /dependency on tape/],
  ['a config file', { '.mocharc.yml': '' }, 'mocha=mocha', /\.mocharc\.yml/],
  ['a key of package.json', { 'package.json': { jest: {} } }, 'jest=jest', /"jest" in package\.json/],
  ['phpunit.xml.dist', { 'phpunit.xml.dist': '<phpunit/>' }, 'phpunit=phpunit', /phpunit\.xml\.dist/],
  ['the script before a dependency', manifest('node --test', depending('jest')), 'node=node', /script: node --test/],
  ['a plain script beside tape', manifest('node test/index.js', depending('tape')), 'tap=tap', /test\/index\.js/],
  ["npm's placeholder", manifest('echo "Error: no test specified" && exit 1'), 'node=node', /default/],
  ['a script that calls paralane', manifest('paralane --bail', depending('vitest')), 'vitest=vitest', /dependency/],
  ['a script beside phpunit.xml', { ...manifest('jest'), 'phpunit.xml': '' }, 'jest=jest phpunit=phpunit', /script/],
]) {
  test(`detects from ${what}`, async (t) => {
    const found = await detect(t, files);
    assert.deepEqual([found.chosen, found.warnings], [chosen, []]);
    assert.match(found.suites[0].origin, origin);
  });
}

test('each runner command of the script is a suite', async (t) => {
  const scripts = { test: 'npm run unit && npm run e2e && mocha a && mocha b', unit: 'A=1 jest src', e2e: 'mocha e2e' };
  const { chosen, suites } = await detect(t, { 'package.json': { scripts } });
  assert.equal(chosen, 'unit=jest e2e=mocha mocha=mocha mocha-2=mocha');
  assert.deepEqual([suites[0].script, suites[0].env.A], [{ program: 'jest', args: ['src'] }, '1']);
});

test('fills in variables for the runner, and shows none of their values', async (t) => {
  process.env.DETECT_SECRET = 'a b';
  t.after(() => delete process.env.DETECT_SECRET);
  const test = 'KEY=$DETECT_SECRET DIR=spec npm run unit -- "-g=$DETECT_SECRET" $DETECT_UNSET';
  const scripts = { test, unit: 'mocha $DIR ${DETECT_UNSET:-more} $DETECT_SECRET' };
  const [{ script, env, origin }] = (await detect(t, { 'package.json': { scripts } })).suites;
  assert.deepEqual([script.args, env.KEY], [['spec', 'more', 'a', 'b', '-g=a b'], 'a b']);
  assert.doesNotMatch(origin, /a b/);
});

test('shows no password of a URL in the script, and still hands it to the runner', async (t) => {
  const url = 'postgres://app:s3c/r@t@db:5432/test';
  const unread = await detect(t, manifest(`make test DB=${url}`));
  assert.equal(unread.suites[0].job.label, 'make test DB=postgres://***@db:5432/test');
  const { suites, leftOut } = await detect(t, manifest(`seed https://s3c@host && DB=${url} mocha`));
  assert.doesNotMatch(`${leftOut} ${suites[0].origin}`, /s3c/);
  assert.match(`${leftOut} ${suites[0].origin}`, /seed https:\/\/\*\*\*@host.*@db:5432/);
  assert.equal(suites[0].env.DB, url);
});

test('hands a suite the coverage tools around it, and their later commands', async (t) => {
  const scripts = { test: 'c8 --100 npm run unit && c8 check-coverage --lines 5', unit: 'mocha' };
  const { suites, leftOut } = await detect(t, { 'package.json': { scripts } });
  const tools = suites[0].coverageTools.map(({ program, args }) => [program, ...args].join(' '));
  assert.deepEqual([tools, leftOut], [['c8 --100', 'c8 check-coverage --lines 5'], []]);
});

test('under --whole-script, runs a command whole where splitting would lose a part of it', async (t) => {
  for (const [script, job, tasks = []] of [
    ['tape test/*.js | tap-junit > out.xml', 'tape test/*.js | tap-junit > out.xml'],
    ['nyc mocha && nyc report | coveralls', 'nyc mocha', ['nyc report | coveralls']],
    ['istanbul cover _mocha && istanbul check-coverage', 'istanbul cover _mocha', ['istanbul check-coverage']],
    ['make test', 'make test'],
  ]) {
    const files = manifest(script, depending('mocha'));
    const found = await detect(t, files, { wholeScript: true });
    assert.deepEqual(
      [found.suites.map((suite) => suite.job.line), found.tasks.map(({ text }) => text)],
      [[job], tasks],
    );
    assert.equal((await detect(t, files)).suites[0].job, undefined);
  }
});

test('--runner adopts only its own commands', async (t) => {
  const files = manifest('jest src && mocha spec');
  assert.deepEqual((await detect(t, files, { runner: 'mocha' })).suites[0].script.args, ['spec']);
  assert.equal((await detect(t, files, { runner: 'vitest' })).suites[0].script, undefined);
});

test('runs an unknown script whole, unless the files show a runner', async (t) => {
  assert.equal((await detect(t, manifest('make test'))).chosen, 'make=command');
  for (const [files, chosen] of [
    [{ '.mocharc.yml': '' }, 'mocha=mocha'],
    [{ 'test/a.js': "require('node:test')" }, 'node=node'],
  ]) {
    const found = await detect(t, { ...manifest('make test'), ...files });
    assert.deepEqual([found.chosen, found.leftOut], [chosen, ['make test']]);
  }
});

test('names the steps that it leaves out, and a rival runner', async (t) => {
  const scripts = { pretest: 'tsc', test: 'eslint . && jest && mocha' };
  const leftOut = async (paralane) => (await detect(t, { 'package.json': { scripts, paralane } })).leftOut;
  assert.deepEqual(await leftOut({}), ['tsc (pretest)', 'eslint .']);
  assert.deepEqual(await leftOut({ setup: 'tsc', runner: 'jest' }), ['eslint .', 'mocha']);
  assert.deepEqual(await leftOut({ suites: { a: { runner: 'mocha' } } }), ['tsc (pretest)', 'eslint .', 'jest']);
  assert.deepEqual(await leftOut({ wholeScript: true }), []);
  assert.match((await detect(t, { 'package.json': depending('jest', 'mocha') })).warnings.join(), /also has mocha/);
});

test('refuses a cwd that is no folder', async (t) => {
  await assert.rejects(
    detect(t, { 'paralane.config.json': { suites: { a: { cwd: 'gone' } } } }),
    /gone, which is no folder/,
  );
});

test("declared suites take the project's runner, but none of the script's words", async (t) => {
  const suites = {
    plain: { include: 'a/*.js' },
    shell: { command: ['sh', '{file}'] },
    php: { include: 'tests/*Test.php' },
    kept: { adopt: 'A=1 jest src', env: { A: 2 } },
  };
  const found = await detect(t, manifest('mocha spec', { paralane: { suites } }));
  assert.equal(found.chosen, 'plain=mocha shell=command php=phpunit kept=jest');
  assert.deepEqual(
    [found.suites[0].script, found.suites[3].script.args, found.suites[3].env.A],
    [undefined, ['src'], '2'],
  );
  await assert.rejects(detect(t, {}, { suites: { a: { adopt: 'make test' } } }), /"adopt" in the suite "a"/);
});

test("PHPUnit's flags reach its suites, and are refused where there is none", async (t) => {
  const options = { failOnRisky: true };
  assert.deepEqual((await detect(t, { 'phpunit.xml': '' }, options)).suites[0].passThrough, ['--fail-on-risky']);
  await assert.rejects(detect(t, {}, options), /--fail-on-risky is PHPUnit's/);
});

test('a repeated command is one suite, unless the whole script may give it another verdict', async (t) => {
  const whole = { wholeScript: true };
  assert.equal((await detect(t, manifest('jest && jest'), whole)).chosen, 'jest=jest');
  assert.equal((await detect(t, manifest('jest && tsc && jest'), whole)).chosen, 'jest=jest jest-2=jest');
  const measured = manifest('mocha && c8 --100 mocha');
  const toolsOf = ({ suites }) => suites.map(({ coverageTools }) => coverageTools?.[0].program);
  assert.deepEqual(toolsOf(await detect(t, measured, whole)), [undefined, 'c8']);
  assert.deepEqual(toolsOf(await detect(t, measured)), ['c8']);
});

test("expands the unquoted wildcards of Jest's command as a shell does", async (t) => {
  const { root } = sandbox(t, { 'a/x.js': '', 'a/.hidden.js': '', 'a/b/y.js': '' });
  const { suites } = await detect(t, manifest(`jest a/*.js a/* a/**/*.js none/* 'a/x*'`));
  assert.deepEqual(expandedArgs(suites[0].script, root), ['a/x.js', 'a/b', 'a/x.js', 'a/b/y.js', 'none/*', 'a/x*']);
});
