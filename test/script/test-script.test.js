import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { commandLine } from '#src/core/text.js';
import { RUNNERS } from '#src/runners/registry.js';
import { splitCommands } from '#src/script/shell-parser.js';
import { readScript } from '#src/script/test-script.js';
import { expandFrom } from '#src/script/variables.js';

function read(line, scripts = {}, preloads = []) {
  const context = { scripts: { ...scripts, test: line }, runners: RUNNERS, plainScripts: 'node' };
  const { calls, others } = readScript(undefined, { ...context, nycPreloads: () => preloads });
  return { calls: calls.map((call) => `${call.runner}: ${call.line}`), others };
}

const ADOPTED = [
  ['node --test', 'node: node --test'],
  [`node --test "test/**/*.js" 'a b.js' c\\ d.js`, `node: node --test 'test/**/*.js' 'a b.js' 'c d.js'`],
  ['tsx --test test/*.ts', `node: tsx --test 'test/*.ts'`],
  ['borp -C --check-coverage', 'node: borp -C --check-coverage'],
  ['node --expose-gc test/index.js', 'node: node --expose-gc test/index.js'],
  ['NODE_ENV=test TZ="Europe/Rome" mocha', 'mocha: NODE_ENV=test TZ=Europe/Rome mocha'],
  ['cross-env A=1 npx --no-install jest --ci', 'jest: A=1 jest --ci'],
  ['export A=1 && vitest run', 'vitest: A=1 vitest run'],
  ['c8 --100 -r html --lines 90 node --test', 'node: node --test'],
  ['c8 --all false --reporter=lcov -- mocha -r x', 'mocha: mocha -r x'],
  ['nyc -r text --require tsx/cjs mocha', 'mocha: mocha --require=tsx/cjs'],
  ['nyc -i esm tape test/*.js', `tap: NODE_OPTIONS=--require=esm tape 'test/*.js'`],
  ['istanbul cover _mocha --report lcovonly -- -R spec', 'mocha: mocha -R spec'],
  ['./node_modules/.bin/mocha test', 'mocha: mocha test'],
  ['node --experimental-vm-modules node_modules/jest/bin/jest.js -i', 'jest: jest --experimental-vm-modules -i'],
  ['yarn jest src', 'jest: jest src'],
  ['pnpm exec vitest run', 'vitest: vitest run'],
  ['php vendor/bin/phpunit --testdox', 'phpunit: phpunit --testdox'],
  ['tape test/a.js 2>&1 | tap-spec', 'tap: tape test/a.js'],
  ['mocha > out.txt || true # all of them', 'mocha: mocha'],
  ['mocha $A "a $B" ${C:-test}', `mocha: mocha \${A} 'a '"\${B}" \${C:-test}`],
  ['mocha test/*.@(js|ts)', `mocha: mocha 'test/*.@(js|ts)'`],
  [`sh -c 'A=1 mocha'`, 'mocha: A=1 mocha'],
  ['eslint . && tsc --noEmit && jest && c8 report', 'jest: jest'],
];

for (const [line, call] of ADOPTED) {
  test(`adopts: ${line}`, () => assert.deepEqual(read(line), { calls: [call], others: [] }));
}

test('follows other scripts with their hooks, variables and added arguments', () => {
  const scripts = {
    pretest: 'npm run lint',
    lint: 'any-linter',
    unit: 'mocha test',
    cover: 'c8 npm run -s unit -- -g "a b"',
  };
  assert.deepEqual(read('A=1 npm run cover', scripts), { calls: [`mocha: A=1 mocha test -g 'a b'`], others: [] });
  for (const line of ['yarn unit', 'pnpm run unit', 'node --run unit', 'run-s lint unit', 'npm-run-all -p u*']) {
    assert.deepEqual(read(line, scripts), { calls: ['mocha: mocha test'], others: [] }, line);
  }
});

test("adopts the modules of nyc's config", () => {
  assert.deepEqual(read('nyc mocha', {}, ['ts-node/register']).calls, ['mocha: mocha --require=ts-node/register']);
});

test('keeps each runner of a chain, and names the steps that it leaves out', () => {
  assert.deepEqual(read('node test/setup.js && mocha a; jest b', { pretest: 'tsc' }), {
    calls: ['mocha: mocha a', 'jest: jest b'],
    others: ['tsc', 'node test/setup.js'],
  });
});

for (const line of [
  'ava',
  'make test',
  'node scripts/run.js',
  'node test/run.js unit',
  'mocha $(find test -name "*.js")',
  'mocha "`ls test`"',
  'mocha $npm_package_config_files',
  'mocha "unclosed',
  'cd packages/a && jest',
  'npm test --workspaces',
  'npm run missing',
  'npm test',
]) {
  test(`can't read: ${line}`, () => assert.deepEqual(read(line), { calls: [], others: [line] }));
}

test('any arguments come back from their quoted form', () => {
  const argv = fc.array(fc.string({ unit: fc.constantFrom(...' \n\t\'"\\$`|&;<>()#*=aé1') }), { minLength: 1 });
  fc.assert(
    fc.property(argv, (given) => {
      const [command, ...more] = splitCommands(commandLine(given, 'linux'), expandFrom({}));
      assert.deepEqual([command.argv, command.unresolved, more], [given, undefined, []]);
    }),
    { seed: 1, numRuns: 300 },
  );
});
