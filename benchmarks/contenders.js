// Timed commands. Each result has `counts`, in one form whatever the runner.
import os from 'node:os';

export const CORES = os.availableParallelism();

export async function paralane(bench, cwd, args, env) {
  const run = await bench.time(process.execPath, [bench.bin, ...args], { cwd, env });
  const counts = /^Tests: (\d+ passed, \d+ failed)/m.exec(run.stdout)?.[1] ?? `exit ${run.code}: ${run.stderr}`;
  return { ...run, counts };
}

/** `wrapper` is a program that runs Node, such as c8 with its options. */
export async function nodeTest(bench, { folder, files }, concurrency, wrapper = []) {
  const args = ['--test', '--test-reporter=tap', `--test-concurrency=${concurrency}`, ...files];
  const run = await bench.time(process.execPath, [...wrapper, ...args], { cwd: folder });
  const count = (name) => Number(new RegExp(`^# ${name} (\\d+)$`, 'm').exec(run.stdout)?.[1]);
  return { ...run, counts: `${count('pass')} passed, ${count('fail') + count('cancelled')} failed` };
}

const best = new Map();

/** `node --test` at the fastest setting with which the suite passes. Its default on 2 cores, one process, is no rival. */
export async function bestNodeTest(bench, suite) {
  if (!best.has(suite.name)) {
    const tried = [];
    for (const concurrency of [CORES, 2 * CORES])
      tried.push({ concurrency, ...(await nodeTest(bench, suite, concurrency)) });
    best.set(suite.name, tried.sort((a, b) => a.code - b.code || a.seconds - b.seconds)[0]);
  }
  return best.get(suite.name);
}
