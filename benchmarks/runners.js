// Suites on other runners, each against its own runner at the best of several settings.
import { CORES, paralane } from './contenders.js';
import { alternate, checkCounts, medianOf, seconds, times } from './figures.js';
import { generateJestSuite } from './jest-suite.js';

/** `passed` reads the runner's own count. Files of zod's that don't load as shipped fail for both. */
const RUNNERS = {
  'loopback-datasource-juggler': {
    runner: 'Mocha',
    program: 'mocha/bin/mocha.js',
    settings: { serial: [], parallel: ['--parallel', `--jobs=${CORES}`] },
    passed: (output) => /(\d+) passing/.exec(output)?.[1],
  },
  generated: {
    runner: 'Jest',
    program: 'jest/bin/jest.js',
    settings: { 'in band': ['--runInBand'], [`${CORES} workers`]: [`--maxWorkers=${CORES}`] },
    passed: (output) => /^Tests:.*?(\d+) passed/m.exec(output)?.[1],
  },
  zod: {
    runner: 'Vitest',
    program: 'vitest/vitest.mjs',
    settings: { isolated: ['run', '--reporter=dot', `--maxWorkers=${CORES}`] },
    ours: ['--chunk-size=auto'],
    passed: (output) => /^ +Tests .*?(\d+) passed/m.exec(output)?.[1],
  },
  qs: {
    runner: 'tape',
    program: 'tape/bin/tape',
    settings: { 'one process': ['test/**/*.js'] },
    passed: (output) => String(output.match(/^ok (?!.*# SKIP)/gm)?.length),
  },
};

async function measureSuite(bench, name) {
  const { runner, program, settings, ours = [], passed } = RUNNERS[name];
  const { folder, title } = name === 'generated' ? generateJestSuite(bench) : await bench.suite(name);
  const peer = (args) => async () => {
    const run = await bench.time(process.execPath, [`node_modules/${program}`, ...args], { cwd: folder });
    return { ...run, counts: passed(run.stdout + run.stderr) };
  };
  const runs = await alternate(bench.rounds, {
    ...Object.fromEntries(Object.entries(settings).map(([setting, args]) => [setting, peer(args)])),
    async ours() {
      const run = await paralane(bench, folder, ours);
      return { ...run, counts: run.counts.split(' passed')[0] };
    },
  });
  // A setting under which the suite loses tests is no rival.
  const [first] = Object.keys(settings);
  const [best] = Object.keys(settings)
    .filter((setting) => runs[setting].every((run) => run.counts === runs[first][0].counts))
    .sort((a, b) => medianOf(runs[a]) - medianOf(runs[b]));
  const count = checkCounts(title, { [best]: runs[best], ours: runs.ours });
  const [theirs, time] = [medianOf(runs[best]), medianOf(runs.ours)];
  return [
    title,
    runner,
    `${count} passed`,
    `${seconds(theirs)} (${best})`,
    `${seconds(time)}, ${times(theirs / time)}`,
  ];
}

export async function measure(bench) {
  const rows = [];
  for (const name of bench.chosen(Object.keys(RUNNERS))) rows.push(await measureSuite(bench, name));
  return { title: 'Other runners', columns: ['Suite', 'Runner', 'Tests', 'The runner at its best', 'Paralane'], rows };
}
