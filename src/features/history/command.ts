import { STDOUT } from '../../config/values.js';
import { groupBy } from '../../core/group-by.js';
import type { TestName } from '../../core/results.js';
import { formatDuration, plural } from '../../core/text.js';
import { checkOutputs } from '../../plan/outputs.js';
import { choosePalette, type Palette } from '../../reporters/terminal/palette.js';
import { testTitle } from '../../reporters/view.js';
import type { Execute } from '../../run/command.js';
import { writeReport } from '../../run/reports.js';
import { type PastRun, readRuns } from './past-runs.js';

const MAX_SHOWN = 10;

interface TestHistory {
  readonly path: string;
  readonly name: TestName;
  /** In how many runs it passed only on another try, and in how many it failed. */
  readonly flaky: number;
  readonly failed: number;
  /** The median over the runs that kept the test. */
  readonly durationMs: number;
}

function byTest(runs: readonly PastRun[]): TestHistory[] {
  const occurrences = runs.flatMap((run) => run.tests.map((test) => ({ ...test, run })));
  return [...groupBy(occurrences, ({ path, name }) => JSON.stringify([path, name])).values()].map((seen) => {
    const runsWith = (outcome: string): number =>
      new Set(seen.filter((test) => test.outcome === outcome).map(({ run }) => run)).size;
    const durations = seen.map((test) => test.durationMs).sort((a, b) => a - b);
    const [{ path, name }] = seen;
    return {
      path,
      name,
      flaky: runsWith('flaky'),
      failed: runsWith('failed'),
      durationMs: durations[seen.length >> 1] ?? 0,
    };
  });
}

function table(
  title: string,
  tests: readonly TestHistory[],
  figure: (test: TestHistory) => string,
  palette: Palette,
): string[] {
  const shown = tests.slice(0, MAX_SHOWN);
  const width = Math.max(...shown.map((test) => figure(test).length));
  const row = (test: TestHistory): string =>
    `  ${figure(test).padStart(width)}  ${testTitle(test.name[0] === test.path ? test.name : [test.path, ...test.name])}`;
  return ['', palette.bold(title), ...(shown.length > 0 ? shown.map(row) : ['  None.'])];
}

export const execute: Execute = async (config, { line, registry }) => {
  const runs = readRuns(config.root);
  const tests = byTest(runs);
  const flakiest = tests.filter(({ flaky }) => flaky > 0).sort((a, b) => b.flaky - a.flaky || b.failed - a.failed);
  const slowest = tests.sort((a, b) => b.durationMs - a.durationMs);
  // A config file's `json` names the report of a run.
  const json = line.flags.some((flag) => flag.startsWith('--json=')) ? config.json : undefined;
  if (json) {
    checkOutputs(config, registry.rows);
    writeReport(json, `${JSON.stringify({ version: 1, runs: runs.length, flakiest, slowest }, null, 2)}\n`);
  }

  const output = json === STDOUT ? process.stderr : process.stdout;
  const palette = choosePalette(process.env, output.isTTY === true);
  const [first] = runs;
  const flakiness = ({ flaky, failed }: TestHistory): string =>
    `flaky in ${plural(flaky, 'run')}${failed > 0 ? `, failed in ${failed}` : ''}`;
  const lines = first
    ? [
        `${plural(runs.length, 'run')} since ${new Date(first.startedAt).toISOString().slice(0, 10)}`,
        ...table('Flakiest', flakiest, flakiness, palette),
        ...table('Slowest', slowest, (test) => formatDuration(test.durationMs), palette),
      ]
    : ['No run is recorded here yet.'];
  output.write(`${lines.join('\n')}\n`);
  return 0;
};
