// @forbids-os win32
// Random suites with random faults, kills and chunk sizes. CHAOS_SEEDS=1-1000 runs more than the few seeds of CI.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { chaosFile, MAJOR, PROJECT } from './runners/phpunit/sources.js';
import { isRunning, sandbox, waitFor } from './support/sandbox.js';
import { commonJs, esModule, nodeTest, nodeTestEsm } from './support/sources.js';

const inTest = (body) => `test('first', () => {}); test('second', async () => { ${body} });`;
const SPAWN = `const sleeper = process.getBuiltinModule('node:child_process').spawn('sleep', ['600'], { stdio: 'inherit' }); sleeper.unref(); trace({ pid: sleeper.pid });`;
const FOR_EVER = 'await new Promise(() => setInterval(() => {}, 50));';

/** A body, the outcomes that are right for it, and a pragma. */
const BEHAVIOURS = {
  passes: [inTest(''), ['passed']],
  sleeps: [inTest('await delay(30);'), ['passed']],
  taints: [inTest(`globalThis.left = 1; process.env.LEFT = '1';`), ['passed']],
  printsBytes: [inTest('fs.writeSync(1, Buffer.from([0xff, 0, 0x1b, 10]));'), ['passed']],
  leavesChild: [inTest(SPAWN), ['passed']],
  leaks: [inTest('setInterval(() => {}, 50);'), ['passed']],
  locks: [inTest(`fs.mkdirSync('held'); await delay(20); fs.rmdirSync('held');`), ['passed'], '@paralane-lock one'],
  serial: [inTest(''), ['passed'], '@paralane-serial'],
  isolated: [inTest(''), ['passed'], '@paralane-isolate'],
  unmet: [inTest('assert.fail();'), ['skipped'], '@requires-env NOT_SET_ANYWHERE'],
  fails: [inTest('assert.fail();'), ['failed']],
  throwsOdd: [inTest('const error = new Error(); error.self = error; error.size = 1n; throw error;'), ['failed']],
  throwsAtLoad: [`throw new Error('while loading');`, ['failed']],
  throwsInDescribe: [`describe('suite', () => { throw new Error('while collecting'); });`, ['failed']],
  rejectsLate: [inTest(`delay(20).then(() => { throw new Error('too late'); });`), ['failed']],
  exits: [inTest(`${SPAWN} await delay(5); process.exit(0);`), ['crashed', 'failed']],
  killsItself: [inTest(`${SPAWN} process.kill(process.pid, 'SIGKILL'); ${FOR_EVER}`), ['crashed']],
  isKilled: [inTest(`trace({ pid: process.pid, kill: true }); ${FOR_EVER}`), ['crashed']],
  hangs: [inTest(`${SPAWN} ${FOR_EVER}`), ['timed-out'], '@paralane-timeout 400ms'],
  spins: [inTest('for (;;);'), ['timed-out'], '@paralane-timeout 400ms'],
};

/** Jest and Vitest tear a file down when its tests end, so there a late rejection may never happen. */
const RUNNERS = {
  node: { weight: 16, source: (body, isModule) => (isModule ? nodeTestEsm : nodeTest)(body) },
  mocha: { weight: 6, source: (body, isModule) => (isModule ? esModule : commonJs)(`const test = it; ${body}`) },
  jest: { weight: 1, source: commonJs, extension: 'js', exempt: 'rejectsLate' },
  vitest: {
    weight: 1,
    source: (body, hasDom) =>
      `${hasDom ? `// @vitest-environment happy-dom\n` : ''}${esModule(`import { describe, test } from 'vitest'; ${body}`)}`,
    packages: ['vitest', 'happy-dom'],
    extension: 'mjs',
    exempt: 'rejectsLate',
  },
};

const scenario = fc.record({
  runner: fc.oneof(...Object.entries(RUNNERS).map(([name, { weight }]) => ({ weight, arbitrary: fc.constant(name) }))),
  files: fc.array(fc.record({ behaviour: fc.constantFrom(...Object.keys(BEHAVIOURS)), isModule: fc.boolean() }), {
    minLength: 3,
    maxLength: 7,
  }),
  chunkSize: fc.constantFrom(1, 2, 3, 'auto', 'auto'),
  parallel: fc.constantFrom(1, 2, 3, 'auto'),
  retries: fc.constantFrom(0, 0, 0, 1),
  signal: fc.constantFrom('SIGINT', 'SIGTERM', 'SIGKILL', ...Array(9).fill(undefined)),
  signalAfter: fc.integer({ min: 1, max: 4 }),
  keepsDependencies: fc.boolean(),
});

function build(t, { runner, files }, seed) {
  const { source, extension, exempt, packages = [runner] } = RUNNERS[runner];
  const box = sandbox(t, {}, runner === 'node' ? [] : packages);
  const right = new Map();
  for (const [i, { behaviour, isModule }] of files.entries()) {
    const [body, outcomes, pragma = ''] = BEHAVIOURS[behaviour === exempt ? 'passes' : behaviour];
    const path = `test/${i}-${behaviour}.test.${extension ?? (isModule ? 'mjs' : 'js')}`;
    const split = (seed + i) % 3 === 0 ? '// @paralane-split\n' : '';
    box.write({ [path]: `${split}// ${pragma}\n${source(`trace({ pid: process.pid }); ${body}`, isModule)}` });
    right.set(path, outcomes);
  }
  return { box, right };
}

function buildPhp(t, { files }) {
  const box = sandbox(t, PROJECT);
  const right = new Map();
  for (const [i, { behaviour }] of files.entries()) {
    const [, outcomes, pragma] = BEHAVIOURS[behaviour];
    box.write({ [`tests/T${i}Test.php`]: chaosFile(`T${i}Test`, behaviour, pragma) });
    right.set(`tests/T${i}Test.php`, outcomes);
  }
  return { box, right };
}

/** Kills the test processes that ask for it, and sends the scenario's signal, until the run ends. */
async function disturb(box, run, { signal, signalAfter }) {
  let [hasEnded, hasSignalled] = [false, false];
  void run.ended.then(() => {
    hasEnded = true;
  });
  const killed = new Set();
  await waitFor('the run to end', () => {
    const traces = box.traces();
    for (const { pid, kill } of traces) {
      if (kill && !killed.has(pid) && isRunning(pid) && !hasSignalled) process.kill(pid, 'SIGKILL');
      if (kill) killed.add(pid);
    }
    if (signal && !hasSignalled && traces.length >= signalAfter) hasSignalled = run.child.kill(signal);
    return hasEnded;
  });
  return hasSignalled;
}

async function play(t, seed, fixed) {
  const plan = { ...fc.sample(scenario, { seed, numRuns: 1, unbiased: true })[0], ...fixed };
  const { box, right } = (plan.runner === 'phpunit' ? buildPhp : build)(t, plan, seed);
  const run = box.start([
    ...[`--chunk-size=${plan.chunkSize}`, `--parallel=${plan.parallel}`, `--retries=${plan.retries}`],
    ...['--sort=random', `--seed=${seed}`, '--leak-timeout=200ms', '--json=report.json'],
    ...(plan.keepsDependencies ? ['--keep-dependencies'] : []),
  ]);
  const wasSignalled = await disturb(box, run, plan);
  const { code, output } = await run.ended;
  await waitFor('every process to end', () => !box.traces().some(({ pid }) => isRunning(pid)));
  if (wasSignalled && plan.signal === 'SIGKILL' && !box.has('report.json')) return;

  const shown = `${JSON.stringify(plan)}\n${output}`;
  const { files, exitCode } = JSON.parse(box.read('report.json'));
  const wasInterrupted = wasSignalled && exitCode > 128;
  assert.deepEqual(
    files.map((file) => file.path),
    [...right.keys()],
    shown,
  );
  for (const { path, outcome } of files) {
    assert.ok(
      right.get(path).includes(outcome) || (wasInterrupted && outcome === 'not-run'),
      `${path} is ${outcome}\n${shown}`,
    );
  }
  const isGreen = [...right.values()].every(([outcome]) => outcome === 'passed' || outcome === 'skipped');
  if (!wasInterrupted) assert.equal(exitCode, isGreen ? 0 : 1, shown);
  if (!wasSignalled) assert.equal(code, exitCode, shown);
}

const [first, last = first] = (process.env.CHAOS_SEEDS ?? '1-10').split('-').map(Number);

describe('every file is reported once, with the right outcome, and no process survives', { concurrency: 2 }, () => {
  for (let seed = first; seed <= last; seed++) test(`seed ${seed}`, (t) => play(t, seed));
  // With more files than pipelines at chunk size 1, each is forked from a server.
  const forked = { runner: 'phpunit', chunkSize: 1, parallel: 2 };
  for (let seed = first; seed <= last; seed += 3) {
    test(`seed ${seed}, forked by PHP`, { skip: !MAJOR }, (t) => play(t, seed, forked));
  }
});
