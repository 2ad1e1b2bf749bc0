// The runners that paralane is measured against, other than node:test.
import fs from 'node:fs';
import path from 'node:path';
import { CORES } from './contenders.js';

const countOf = (pattern, output) => Number(pattern.exec(output)?.[1] ?? 0);

/**
 * `settings` keep the runner's own verdicts, and the fastest is the rival. `unsafe` ones give up isolation.
 * `count` gives the number of tests that passed, or that failed.
 */
const PEERS = {
  Mocha: {
    command: [process.execPath, 'node_modules/mocha/bin/mocha.js'],
    settings: { serial: [], parallel: ['--parallel', `--jobs=${CORES}`] },
    count: (what, output) => countOf(what === 'passed' ? /(\d+) passing/ : /(\d+) failing/, output),
  },
  Jest: {
    command: [process.execPath, 'node_modules/jest/bin/jest.js'],
    settings: { [`${CORES} workers`]: [`--maxWorkers=${CORES}`], 'in band': ['--runInBand'] },
    coverage: (out) => ['--coverage', '--coverageReporters=html', `--coverageDirectory=${out}`],
    clearCache: (run) => run(['--clearCache']),
    count: (what, output) => countOf(RegExp(`^Tests:.*?(\\d+) ${what}`, 'm'), output),
  },
  Vitest: {
    command: [process.execPath, 'node_modules/vitest/vitest.mjs', 'run', '--reporter=dot', `--maxWorkers=${CORES}`],
    settings: { forks: [], threads: ['--pool=threads'] },
    unsafe: { vmThreads: ['--pool=vmThreads'], '--no-isolate': ['--no-isolate'] },
    coverage: (out) => ['--coverage', '--coverage.reporter=html', `--coverage.reportsDirectory=${out}`],
    clearCache: (_, folder) => fs.rmSync(path.join(folder, 'node_modules/.vite'), { recursive: true, force: true }),
    count: (what, output) => countOf(RegExp(`^ +Tests .*?(\\d+) ${what}`, 'm'), output),
  },
  PHPUnit: {
    command: ['php', '-d', 'pcov.enabled=0', 'vendor/bin/phpunit', '--colors=never', '--do-not-cache-result'],
    settings: { 'one process': [] },
    count(what, output) {
      const summed = (...names) =>
        names.reduce((sum, name) => sum + countOf(RegExp(`^Tests: .*${name}: (\\d+)`, 'm'), output), 0);
      const failed = summed('Failures', 'Errors');
      return what === 'failed'
        ? failed
        : countOf(/^(?:OK \(|Tests: )(\d+)/m, output) - failed - summed('Skipped', 'Incomplete');
    },
  },
  tape: {
    command: [process.execPath, 'node_modules/tape/bin/tape'],
    settings: { 'one process': ['test/**/*.js'] },
    count: (what, output) => output.match(what === 'passed' ? /^ok (?!.*# SKIP)/gm : /^not ok/gm)?.length ?? 0,
  },
};

/** A suite's own runner, ready to be timed. */
export function peerOf(bench, { runner, folder, args = [] }) {
  const { command, count, clearCache, ...rest } = PEERS[runner];
  const [program, ...leading] = command;
  async function run(more) {
    const timed = await bench.time(program, [...leading, ...args, ...more], { cwd: folder });
    const [passed, failed] = ['passed', 'failed'].map((what) => count(what, timed.stdout + timed.stderr));
    return { ...timed, failed, counts: `${passed} passed` };
  }
  return { unsafe: {}, ...rest, run, clearCache: () => clearCache?.(run, folder) };
}
