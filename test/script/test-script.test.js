import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { commandLine } from '#src/core/text.js';
import { RUNNERS } from '#src/runners/registry.js';
import { splitCommands } from '#src/script/shell-parser.js';
import { inOrder } from '#src/script/steps.js';
import { readTestScript } from '#src/script/test-script.js';
import { expandFrom } from '#src/script/variables.js';

const FOLDER = path.resolve('/no/such/project');

function read(line, scripts = {}, preloads = []) {
  const home = { folder: FOLDER, name: 'app', manifest: {}, scripts: { ...scripts, test: line } };
  const context = {
    root: FOLDER,
    runners: RUNNERS,
    plainScripts: () => 'node',
    nycPreloads: () => preloads,
    canDetect: () => false,
  };
  const steps = inOrder(readTestScript(home, context));
  const calls = steps.flatMap(({ call }) => (call ? `${call.runner}: ${call.line}` : []));
  const others = steps.flatMap(({ kind, text }) => (kind === 'task' || kind === 'tests' ? text : []));
  return Object.defineProperty({ calls, others }, 'steps', { value: steps });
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
  ['UNEXPORTED=1 && mocha', 'mocha: mocha'],
  ['A=1; export A; mocha', 'mocha: A=1 mocha'],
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

const SCRIPTS = {
  build: 'tsc',
  'build:types': 'tsc -d',
  lint: 'any-linter',
  unit: 'mocha',
  'test:a': 'mocha a',
  'test:b': 'mocha b',
  'test:types': 'lab typed',
  'e2e:all': 'db up && ./drive && db down',
  'e2e:setup': 'db up',
};

test('tells what each step is, and keeps the line that runs it', () => {
  for (const [line, ...expected] of [
    ['lab -t 100', 'tests lab -t 100'],
    ['mocha && playwright test', 'runner mocha', 'tests playwright test'],
    ['playwright install && karma start', 'task playwright install', 'tests karma start'],
    ['mocha && npm run test:types', 'runner mocha', 'tests lab typed'],
    ['mocha && npm run e2e:all', 'runner mocha', 'tests db up && ./drive && db down'],
    ['npm run e2e:setup && mocha', 'task db up', 'runner mocha'],
    ['mocha && ./run-tests.sh && make test', 'runner mocha', 'tests ./run-tests.sh', 'tests make test'],
    [
      'docker compose -f docker-compose.test.yml up && mocha',
      'task docker compose -f docker-compose.test.yml up',
      'runner mocha',
    ],
    ['jest --clearCache && jest', 'task jest --clearCache', 'runner jest'],
    ['mocha && run-p -r serve e2e:all', 'runner mocha', 'tests run-p -r serve e2e:all'],
    ['yarn install && pnpm audit && yarn lab', 'task yarn install', 'check pnpm audit', 'tests yarn lab'],
    ['find test -name "*.js" | xargs mocha', 'tests find test -name "*.js" | xargs mocha'],
    ['mocha && node server.js &', 'runner mocha', 'task node server.js &'],
    ['mocha && pnpm run "/^test:(/"', 'runner mocha', 'task pnpm run "/^test:(/"'],
    ['rm -rf test && mocha', 'task rm -rf test', 'runner mocha'],
    ['node gen.js && ./run.sh', 'tests node gen.js && ./run.sh'],
    ['eslint . && node gen.js && ./run.sh', 'check eslint .', 'task node gen.js', 'tests ./run.sh'],
    ['timeout 60 jest', 'tests timeout 60 jest'],
    ['dotenv jest --ci', 'tests dotenv jest --ci'],
    ['env-cmd -x mocha', 'tests env-cmd -x mocha'],
    ['dotenv -- npm run build && mocha', 'task dotenv -- npm run build', 'runner mocha'],
    [`dotenv -- sh -c 'mocha $FILES'`, 'tests mocha $FILES'],
    ['./scripts/jest', 'tests ./scripts/jest'],
    ['npx --workspaces jest', 'tests npx --workspaces jest'],
    ['pnpm exec -r jest', 'tests pnpm exec -r jest'],
    ['mocha && cd made && npm test', 'runner mocha', 'tests npm run test'],
    ['mocha && npm --prefix made test', 'runner mocha', 'tests npm --prefix made test'],
    ['mocha && run-s "e2e:none:*"', 'runner mocha', 'tests run-s "e2e:none:*"'],
    ['run-s "test:{a,b}"', 'runner mocha a', 'runner mocha b'],
    [`run-s "unit -- -g 'a b'"`, `runner mocha -g 'a b'`],
    ['run-s "unit -- {1}" -- a.js', 'tests run-s "unit -- {1}" -- a.js'],
    ['mocha && concurrently -k serve "cypress run"', 'runner mocha', 'tests concurrently -k serve "cypress run"'],
    ['npm run test:types -- spec/*.js "*"', `tests lab typed spec/*.js '*'`],
    ['[ -z "$CI" ] && echo no || mocha', 'tests [ -z "$CI" ] && echo no || mocha'],
    ['[ -n "$SKIP" ] && exit 0; mocha', 'tests [ -n "$SKIP" ] && exit 0; mocha'],
    ['[ -z "$CI" ] || export A=1; mocha', 'tests [ -z "$CI" ] || export A=1; mocha'],
    ['[ -n "$CI" ] && export A=1; mocha', 'tests [ -n "$CI" ] && export A=1; mocha'],
    ['export A=1 || set A=1 && mocha', 'runner mocha'],
    ['mocha && db down || (db down; exit 1)', 'runner mocha', 'task db down || (db down; exit 1)'],
    ['tsc || exit 1; mocha', 'task tsc', 'runner mocha'],
    ['set -e; (tsc; mocha)', 'task tsc', 'runner mocha'],
    ['eslint .; mocha', 'check eslint . || true', 'runner mocha'],
    [`bash -c 'set -o pipefail; lab | tee a'`, `tests bash -c 'set -o pipefail; lab | tee a'`],
    [`bash -ec 'tsc; mocha'`, 'task bash -c tsc', 'runner bash -c mocha'],
    ['(cd a && (cd b && (mocha)))', 'tests (cd a && (cd b && (mocha)))'],
    ['run() { mocha; }; run', 'tests run() { mocha; }; run'],
    ['mocha "$@"', 'tests mocha "$@"'],
    ['mocha $(find test -name "*.js")', 'tests mocha $(find test -name "*.js")'],
    ['mocha "`ls test`"', 'tests mocha "`ls test`"'],
    ['mocha $npm_package_config_files', 'tests mocha $npm_package_config_files'],
    ['mocha "unclosed', 'tests mocha "unclosed'],
    ['if [ -n "$CI" ]; then mocha; fi', 'tests if [ -n "$CI" ]; then mocha; fi'],
    ['db up; mocha; code=$?; db down; exit $code', 'tests db up; mocha; code=$?; db down; exit $code'],
    ['test -n "$SKIP" || mocha', 'tests test -n "$SKIP" || mocha'],
    ['npm run missing', 'tests npm run missing'],
    ['npm test --workspaces', 'tests npm test --workspaces'],
    ['c8 --100 npm run test:types', "tests c8 --100 sh -c 'lab typed'"],
    ['npm run lint && npm run build:types', 'check any-linter', 'tests tsc -d'],
    ['prettier --write . && mocha', 'task prettier --write .', 'runner mocha'],
    ['npm run lint || true && mocha', 'check npm run lint || true', 'runner mocha'],
    ['node server.js & mocha', 'task node server.js &', 'runner mocha'],
    ['rm -r out; mocha', 'task rm -r out || true', 'runner mocha'],
    ['tsc &&\n  mocha', 'task tsc', 'runner mocha'],
    ['set -e; rm -r out; mocha', 'task rm -r out', 'runner mocha'],
    ['echo {} > a.json && mocha # all', 'task echo {} > a.json', 'runner mocha'],
    ['pnpm run "/^test:[ab]/"', 'runner mocha a', 'runner mocha b'],
    ['nr test:a && concurrently npm:test:b "eslint ."', 'runner mocha a', 'runner mocha b', 'check eslint .'],
    ['eslint . && paralane --bail', 'check eslint .', 'detected paralane --bail'],
    ['echo "Error: no test specified" && exit 1'],
    ['npm test'],
  ]) {
    assert.deepEqual(
      read(line, SCRIPTS).steps.map((step) => `${step.kind} ${step.line ?? step.text}`),
      expected,
      line,
    );
  }
});

test('a loader of variables gets those that are set before it, and the runner those after', () => {
  const [{ call }] = read('A=1 dotenv -e a.env -- cross-env B=2 env-cmd -f b.env npm run unit', {
    unit: 'C=3 mocha',
  }).steps;
  assert.equal(call.line, 'C=3 mocha');
  assert.deepEqual(
    call.loaders.map(({ argv, env }) => [argv.join(' '), env]),
    [
      ['dotenv -e a.env --', { A: '1' }],
      ['env-cmd -f b.env', { B: '2' }],
    ],
  );
});

test('follows cd, also in a subshell', () => {
  const folders = (line) => read(line).steps.map(({ folder }) => path.relative(FOLDER, folder).replaceAll('\\', '/'));
  assert.deepEqual(folders('cd a && jest && cd ../b/c && mocha'), ['a', 'b/c']);
  assert.deepEqual(folders('(cd a && jest) && D=b; (cd $D; mocha) && jest'), ['a', 'b', '']);
  assert.deepEqual(folders('cd a && jest & cd b && jest'), ['a', 'b']);
});

test('puts tasks and tests in phases, and lets a check hold up nothing', () => {
  const phases = (line) => read(line, SCRIPTS).steps.map(({ phase, follows }) => `${phase}/${follows.length}`);
  assert.deepEqual(phases('eslint . && tsc && mocha a && mocha b && rm x'), ['1/0', '0/0', '1/0', '1/1', '2/2']);
  assert.deepEqual(phases('mocha a && tsc && tsd && mocha b'), ['1/0', '2/1', '3/1', '3/1']);
  assert.deepEqual(phases('run-p test:a test:b && mocha'), ['1/0', '1/0', '1/2']);
});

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
