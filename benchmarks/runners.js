// Suites on other runners, each against its own runner at the best of several settings.
import fs from 'node:fs';
import path from 'node:path';
import { CORES, paralane } from './contenders.js';
import { alternate, checkCounts, medianOf, megabytes, seconds, times } from './figures.js';
import { peerOf } from './peers.js';
import { forgetState, RUNNER_SUITES } from './suites.js';

/** A file that can't be loaded is a failed test only to paralane, so runs are compared by the tests that pass. */
export async function passedUnder(bench, folder, args) {
  const run = await paralane(bench, folder, args);
  return { ...run, counts: run.counts.split(',')[0] };
}

/** One run with no recorded times, compiled code or transformed modules, for each side. */
async function coldRuns(bench, { folder }, peer) {
  const runs = {};
  for (const [name, args] of Object.entries({ fast: ['--fast'], plain: [] })) {
    forgetState(folder);
    await peer.clearCache();
    runs[name] = await passedUnder(bench, folder, args);
  }
  await peer.clearCache();
  return { ...runs, peer: await peer.run(Object.values(peer.settings)[0]) };
}

/** The fastest setting under which the runner loses no test, with its run. */
async function bestSetting(peer, counts) {
  const tried = [];
  for (const [name, args] of Object.entries(peer.settings)) tried.push({ name, args, ...(await peer.run(args)) });
  return tried.filter((run) => run.counts === counts).sort((a, b) => a.seconds - b.seconds)[0];
}

async function measureSuite(bench, suite) {
  const { folder, title, runner } = suite;
  const peer = peerOf(bench, suite);
  const report = path.join(bench.scratch(), 'report.json');
  const cold = await coldRuns(bench, suite, peer);
  const best = await bestSetting(peer, cold.peer.counts);
  const ours = {
    plain: () => passedUnder(bench, folder, []),
    async fast() {
      const run = await passedUnder(bench, folder, ['--fast', `--json=${report}`]);
      const tests = JSON.parse(fs.readFileSync(report, 'utf8')).files.flatMap((file) => file.tests);
      return { ...run, ownWork: tests.reduce((sum, test) => sum + test.durationMs, 0) / 1000 / CORES };
    },
  };
  // The peer's cold run has cleared its cache folder, where paralane keeps its transformers' keys.
  await alternate(1, ours);
  // The run that found the best setting is the first round's.
  const unused = [best];
  const runs = await alternate(bench.rounds, { peer: () => unused.pop() ?? peer.run(best.args), ...ours });
  const counts = checkCounts(title, { ...runs, cold: Object.values(cold) });
  const unsafe = [];
  for (const [name, args] of Object.entries(peer.unsafe)) {
    const run = await peer.run(args);
    const lost = Number.parseInt(counts, 10) - Number.parseInt(run.counts, 10);
    unsafe.push(`\`${name}\` takes ${seconds(run.seconds)}, with ${lost} wrong verdicts`);
  }
  const beside = (theirs, ours) => `${seconds(ours)}, ${times(theirs / ours)}`;
  const theirs = medianOf(runs.peer);
  return {
    row: [
      `${title}, ${counts}`,
      `${runner}, ${best.name}: ${seconds(theirs)}`,
      beside(theirs, medianOf(runs.plain)),
      beside(theirs, medianOf(runs.fast)),
      seconds(medianOf(runs.fast, 'ownWork')),
      [cold.peer, cold.plain, cold.fast].map((run) => seconds(run.seconds)).join('; '),
      [runs.peer, runs.plain, runs.fast].map((all) => megabytes(medianOf(all, 'treePeakMb'))).join('; '),
    ],
    note: unsafe.length > 0 ? `On ${title}, ${unsafe.join(', and ')}.` : [],
  };
}

export async function measure(bench) {
  const results = [];
  for await (const suite of bench.suites(RUNNER_SUITES)) results.push(await measureSuite(bench, suite));
  return {
    title: 'Other runners',
    columns: ['Suite', 'Peer', 'Default', '`--fast`', "Tests' own work", 'Cold caches', 'Peak memory'],
    rows: results.map(({ row }) => row),
    notes: ['The last two columns give the peer, the default and `--fast`.', ...results.flatMap(({ note }) => note)],
  };
}
