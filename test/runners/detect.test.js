import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadConfig } from '#src/cli/registry.js';
import { detectSuites } from '#src/runners/detect.js';
import { sandbox } from '../support/sandbox.js';

async function detect(t, files, options = {}) {
  const warnings = [];
  const suites = detectSuites(await loadConfig(options, sandbox(t, files).root), (_, text) => warnings.push(text));
  return { suites, warnings, chosen: suites.map(({ name, runner }) => `${name}=${runner}`).join(' ') };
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
  assert.match(unread.warnings.join(), /can't be read.*"make test DB=postgres:\/\/\*\*\*@db:5432\/test"/);
  const { suites, warnings } = await detect(t, manifest(`seed https://s3c@host && DB=${url} mocha`));
  assert.doesNotMatch(`${warnings} ${suites[0].origin}`, /s3c/);
  assert.match(`${warnings} ${suites[0].origin}`, /seed https:\/\/\*\*\*@host.*@db:5432/);
  assert.equal(suites[0].env.DB, url);
});

for (const [script, options] of [
  ['c8 --100 node --test', '--coverage-driver=c8 --100'],
  ['borp --coverage --check-coverage', '--coverage-driver=c8 --100'],
  ['nyc --lines 95 --branches=80 --check-coverage --per-file mocha', '--lines=95 --branches=80 --per-file'],
  ['c8 mocha && c8 check-coverage', '--coverage-driver=c8 --lines=90'],
  ['node --test --experimental-test-coverage --test-coverage-functions=70', '--coverage-driver=c8 --functions=70'],
  ['nyc --lines 95 mocha', undefined],
  ['c8 --check-coverage=false node --test', undefined],
]) {
  test(`tells of the thresholds that coverage would lose: ${script}`, async (t) => {
    const told = async (given) => {
      const { warnings } = await detect(t, manifest(script), given);
      return /give "paralane coverage" (.*)\.$/.exec(warnings.join())?.[1];
    };
    assert.equal(await told({ coverage: { text: true } }), options);
    assert.equal(await told({ coverage: { text: true, lines: 50 } }), undefined);
    assert.equal(await told({}), undefined);
  });
}

test('--runner adopts only its own commands', async (t) => {
  const files = manifest('jest src && mocha spec');
  assert.deepEqual((await detect(t, files, { runner: 'mocha' })).suites[0].script.args, ['spec']);
  assert.equal((await detect(t, files, { runner: 'vitest' })).suites[0].script, undefined);
});

test('warns of a script that it cannot read, a step that it leaves out, and a rival runner', async (t) => {
  assert.match((await detect(t, manifest('make test'))).warnings.join(), /can't be read.*make test/);
  assert.match((await detect(t, manifest('tsc && jest'))).warnings.join(), /also runs "tsc"/);
  assert.deepEqual((await detect(t, manifest('tsc && jest', { paralane: { setup: 'tsc' } }))).warnings, []);
  assert.match((await detect(t, { 'package.json': depending('jest', 'mocha') })).warnings.join(), /also has mocha/);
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
