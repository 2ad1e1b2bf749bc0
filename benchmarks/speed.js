// Real node:test suites, against `node --test`.
import fs from 'node:fs';
import path from 'node:path';
import { bestNodeTest, CORES, nodeTest, paralane } from './contenders.js';
import { alternate, checkCounts, geometricMean, medianOf, megabytes, seconds, times } from './figures.js';
import { forgetState, NODE_SUITES } from './suites.js';

async function measureSuite(bench, suite) {
  const { folder, files, title } = suite;
  const report = path.join(bench.scratch(), 'report.json');
  const best = await bestNodeTest(bench, suite);
  // The run that found the best setting is the first round's.
  const unused = [best];
  const runs = await alternate(bench.rounds, {
    peer: () => unused.pop() ?? nodeTest(bench, suite, best.concurrency),
    first: () => {
      forgetState(folder);
      return paralane(bench, folder, ['--fast', ...files]);
    },
    fast: async () => {
      const run = await paralane(bench, folder, ['--fast', `--json=${report}`, ...files]);
      const tests = JSON.parse(fs.readFileSync(report, 'utf8')).files.flatMap((file) => file.tests);
      const longest = Math.max(...tests.map((test) => test.durationMs));
      return { ...run, bound: Math.max(longest / 1000, run.cpuSeconds / CORES) };
    },
    plain: () => paralane(bench, folder, files),
  });
  const [peer, ...ours] = Object.values(runs).map((all) => medianOf(all));
  return {
    ratios: ours.map((time) => peer / time),
    row: [
      ...[
        title,
        `${files.length} files, ${checkCounts(title, runs).split(',')[0]}`,
        `${seconds(peer)} (${best.concurrency})`,
      ],
      ...ours.map((time) => `${seconds(time)}, ${times(peer / time)}`),
      ...[
        seconds(medianOf(runs.fast, 'bound')),
        [runs.peer, runs.fast].map((all) => megabytes(medianOf(all, 'treePeakMb'))).join('; '),
      ],
    ],
  };
}

export async function measure(bench) {
  const results = new Map();
  for (const name of bench.chosen([...NODE_SUITES, 'aedes']))
    results.set(name, await measureSuite(bench, await bench.suite(name)));
  const three = NODE_SUITES.flatMap((name) => results.get(name) ?? []);
  const means = [0, 1, 2].map((i) => times(geometricMean(three.map(({ ratios }) => ratios[i]))));
  return {
    title: 'node:test suites',
    columns: [
      'Suite',
      'Size',
      '`node --test` (processes)',
      '`--fast`, first run',
      '`--fast`',
      'Default',
      'Lower bound',
      'Peak memory: peer; `--fast`',
    ],
    rows: [...results.values()].map(({ row }) => row),
    notes: three.length === NODE_SUITES.length ? [`Geometric means of the first three: ${means.join(', ')}.`] : [],
  };
}
