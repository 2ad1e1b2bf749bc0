// The project's own settings, from each tool's options to the verdict on some fixed coverage.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Collector } from '#src/features/coverage/collector.js';
import { scriptPolicies } from '#src/features/coverage/project/policies.js';
import { Selector } from '#src/features/coverage/protocol.js';
import { coveragePolicy as jestPolicy } from '#src/runners/jest/coverage-policy.js';
import { borpPolicy, nodePolicy } from '#src/runners/node/coverage-policy.js';
import { coveragePolicy as tapPolicy } from '#src/runners/tap/coverage-policy.js';
import { coveragePolicy as vitestPolicy } from '#src/runners/vitest/coverage-policy.js';
import { sandbox } from '../../../support/sandbox.js';
import { runInstrumented } from '../ast/istanbul.js';
import { artifact, collectorIn, finish, SIGN, settingsIn } from '../support.js';

const words = (line) => line.split(' ').filter(Boolean);
const tool = (line) => ({ program: words(line)[0], args: words(line).slice(1) });
const suite = (name, fields, policy) => ({ suite: { name, runner: 'node', ...fields }, coveragePolicy: policy });
const under = (...lines) => suite('a', { coverageTools: lines.map(tool) });
const planOf = (...suites) => ({ suites, files: [] });
const FULL = { statements: 100, branches: 100, functions: 100, lines: 100 };

test('thresholds are read as each tool reads them', async (t) => {
  const box = sandbox(t, {
    'null.json': { 'check-coverage': true, lines: null, branches: 5 },
    'base.json': { checkCoverage: true, branches: 80 },
    'wide.json': Buffer.from('\ufeff{\r\n"extends": "./base.json", "functions": 70}', 'utf16le'),
  });
  const own = (policy) => suite('a', {}, async () => policy);
  const tap = (major, given, config = {}) =>
    own(tapPolicy({ given, config }, { major, folder: box.root }, box.root, []));
  for (const [planned, expected] of [
    [under('c8 --lines=80'), {}],
    [under('c8 --check-coverage'), { lines: 90 }],
    [under('c8 --100'), FULL],
    [under('c8 -c null.json'), { branches: 5 }],
    [under('c8 --config=wide.json --branches 50'), { branches: 50, functions: 70, lines: 90 }],
    [under('c8 -c base.json --no-check-coverage'), {}],
    [under('nyc --silent', 'nyc check-coverage --lines 0 --functions=60.5'), { functions: 60.5 }],
    [own(borpPolicy(words('-C --check-coverage --lines 70'), box.root)), { ...FULL, lines: 70 }],
    [own(borpPolicy(words('--check-coverage'), box.root)), {}],
    [own(nodePolicy(words('--test --experimental-test-coverage --test-coverage-lines 75'), box.root)), { lines: 75 }],
    [own(nodePolicy(words('--test --test-coverage-lines=75'), box.root)), {}],
    [tap(14, []), {}],
    [tap(14, [['--100']]), FULL],
    [tap(16, [], { branches: 80 }), { ...FULL, branches: 80 }],
    [tap(16, [['--no-cov']]), {}],
    [tap(16, [], { 'check-coverage': false }), {}],
    [tap(21, [['--lines', '90']]), { ...FULL, lines: 90 }],
    [tap(21, [['--allow-incomplete-coverage']]), {}],
  ]) {
    const policies = await scriptPolicies([planned], box.root);
    const limits = policies.flatMap(({ thresholds }) => thresholds.map((each) => each.limits));
    assert.deepEqual(Object.assign({}, ...limits), expected, JSON.stringify(planned.suite));
  }
});

test("the project's choice of sources holds, from its folder, and paralane's options win", async (t) => {
  const box = sandbox(t, { 'web/package.json': { c8: { exclude: ['gen', './lib', '!gen/kept.js'] } } });
  const names = [
    'a.js',
    '.pnp.cjs',
    'web/a.js',
    'web/a.spec.js',
    'web/lib/a.js',
    'web/gen/a.js',
    'web/gen/kept.js',
    'web/test/a.js',
  ];
  const chosen = async (planned, options) => {
    const [{ selection }] = (await settingsIn(box, { driver: 'auto', ...options }, {}, planOf(planned))).scopes;
    return names.filter((name) => new Selector(selection).selects(name)).join(' ');
  };
  const inWeb = (...lines) => suite('a', { cwd: 'web', coverageTools: lines.map(tool) });
  assert.equal(await chosen(under()), 'a.js web/a.js web/lib/a.js web/gen/a.js web/gen/kept.js web/test/a.js');
  assert.equal(await chosen(inWeb()), 'web/a.js web/a.spec.js web/lib/a.js web/gen/kept.js web/test/a.js');
  assert.equal(await chosen(inWeb(), { driver: 'ast' }), 'a.js web/a.js web/lib/a.js web/gen/a.js web/gen/kept.js');
  assert.equal(await chosen(inWeb('c8 -x gen -x *.js')), 'web/lib/a.js web/test/a.js');
  assert.equal(await chosen(inWeb('nyc -n lib -n test')), 'web/lib/a.js');
  assert.equal(await chosen(inWeb('c8 -n lib'), { include: ['web/test'] }), 'web/test/a.js');
});

test('a bad config is refused by name', async (t) => {
  const box = sandbox(t);
  for (const [config, message] of [
    ['{"all":', /\.c8rc:1:8 is not valid JSON/],
    [{ include: [1] }, /"include" in the c8 config/],
    [{ 'check-coverage': true, lines: 'most' }, /"lines" in the c8 config/],
    [{ extends: './gone.json' }, /extends \.\/gone\.json, which is not there/],
    [{ extends: './.c8rc' }, /in a circle/],
  ]) {
    box.write({ '.c8rc': config });
    await assert.rejects(settingsIn(box, { driver: 'auto' }), { name: 'UsageError', message });
  }
});

/** Each suite covers, of the 7 lines of each named file, 3 with one call and 6 with three. */
async function collect(box, suites, calls, options, config) {
  const collector = new Collector(await settingsIn(box, options, config, planOf(...suites)));
  for (const [name, files] of Object.entries(calls)) {
    const maps = Object.entries(files).map(([file, inputs]) =>
      runInstrumented(SIGN, box.path(file), ({ sign }) => inputs.map(sign)),
    );
    await collector.add(`${name}.test.js`, [{ ...artifact(box, 'istanbul', Object.assign({}, ...maps)), suite: name }]);
  }
  return collector;
}
const missed = async (collector) =>
  (await finish(collector)).problems.map((text) => text.replace(/^Coverage of | is .*|,.*/g, ''));
const JEST = {
  collectCoverage: true,
  collectCoverageFrom: [],
  coverageReporters: ['json-summary'],
  coverageDirectory: 'out',
};
const jestIn = (folder, coverageThreshold) => async () =>
  jestPolicy({ ...JEST, rootDir: folder, coverageThreshold }, folder);

test('Jest takes the files of a path out of the global figure, and Vitest does not', async (t) => {
  const box = sandbox(t, { 'src/low.js': SIGN, 'src/lib/high.js': SIGN });
  const calls = { a: { 'src/low.js': [1], 'src/lib/high.js': [1, -1, 0] } };
  const vitest = (thresholds) => async () => vitestPolicy({ root: box.root, enabled: true, reporter: [], thresholds });
  for (const [policy, expected] of [
    [jestIn(box.root, { global: { lines: 64.28 } }), []],
    [jestIn(box.root, { global: { lines: 64.285 } }), ['lines']],
    [jestIn(box.root, { global: { lines: 80 }, './src/lo': { lines: -4 } }), []],
    [jestIn(box.root, { global: { lines: 80 }, './src/': { lines: -4 } }), ['lines', 'lines in ./src/']],
    [
      jestIn(box.root, { 'src/**/*.js': { lines: 60 }, gone: {} }),
      ['lines in src/low.js', 'No covered file matches gone'],
    ],
    [vitest({ lines: 80, 'src/*': { lines: 40 }, 'gone/**': { 100: true } }), ['lines']],
    [vitest({ perFile: true, 'src/**': { lines: 60 } }), ['lines in src/low.js']],
  ]) {
    assert.deepEqual(await missed(await collect(box, [suite('a', {}, policy)], calls)), expected);
  }
});

test('a package is held to what its own tests cover, also under merge, unless paralane has a threshold', async (t) => {
  const box = sandbox(t, { 'a/sign.js': SIGN, 'b/sign.js': SIGN });
  const suites = ['a', 'b', 'idle'].map((name) =>
    suite(name, { cwd: name }, jestIn(box.path(name), { global: { lines: 80 } })),
  );
  const calls = { a: { 'a/sign.js': [1] }, b: { 'a/sign.js': [1, -1, 0], 'b/sign.js': [1, -1, 0] } };
  const run = (options, config) => collect(box, suites, calls, options, config);
  assert.deepEqual(await missed(await run()), ['lines in a']);
  assert.deepEqual(await missed(await run({ lines: 85 })), []);
  assert.ok(!box.has('a/out'));

  const shard = await run({}, { shard: {}, wholeScript: true });
  assert.deepEqual(await missed(shard), []);
  const merged = await collectorIn(box);
  merged.import(JSON.parse(JSON.stringify(await shard.export(false))));
  assert.deepEqual(await missed(merged), ['lines in a']);

  assert.deepEqual(await missed(await run({ lines: 85 }, { wholeScript: true })), ['lines in a']);
  assert.equal(JSON.parse(box.read('a/out/coverage-summary.json')).total.lines.covered, 3);
});
