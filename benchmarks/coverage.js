// Coverage with HTML and Clover, against c8 over `node --test` and against our own plain run.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { bestNodeTest, nodeTest, paralane } from './contenders.js';
import { alternate, checkCounts, geometricMean, medianOf, megabytes, percent, seconds, times } from './figures.js';
import { NODE_SUITES } from './suites.js';

const C8 = createRequire(import.meta.url).resolve('c8/bin/c8.js');
const readJson = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));

/** Covered lines of all lines, from a Clover report. */
function linesIn(clover) {
  const [, all, covered] = /<metrics statements="(\d+)" coveredstatements="(\d+)"/.exec(
    fs.readFileSync(clover, 'utf8'),
  );
  return `${covered} of ${all}`;
}

async function measureSuite(bench, suite) {
  const { folder, files, title } = suite;
  const out = bench.scratch();
  const { concurrency } = await bestNodeTest(bench, suite);
  const c8 = [
    C8,
    '--reporter=html',
    '--reporter=clover',
    `--reports-dir=${out}/c8`,
    `--temp-directory=${out}/v8`,
    'node',
  ];
  const formats = [`--html=${out}/html`, `--clover=${out}/clover.xml`, `--json=${out}/report.json`];
  const covering = (...more) =>
    paralane(bench, folder, ['coverage', '--fast', ...formats, '--lines=0', ...more, ...files]);

  await covering('--coverage-driver=c8');
  const ourLines = linesIn(`${out}/clover.xml`);
  const runs = await alternate(bench.rounds, {
    peer: () => nodeTest(bench, suite, concurrency, c8),
    plain: () => paralane(bench, folder, ['--fast', ...files]),
    covered: async () => {
      const run = await covering();
      const report = readJson(`${out}/report.json`);
      const lastTestMs = Math.max(...report.files.map((file) => file.startMs + file.durationMs));
      return { ...run, reporting: (report.durationMs - lastTestMs) / 1000 };
    },
  });
  checkCounts(title, runs);
  const [peer, plain, covered] = Object.values(runs).map((all) => medianOf(all));
  return {
    ratio: peer / covered,
    cost: covered / plain,
    row: [
      ...[title, seconds(peer), `${seconds(covered)}, ${times(peer / covered)}`, percent(covered / plain - 1)],
      ...[seconds(medianOf(runs.covered, 'reporting')), megabytes(medianOf(runs.covered, 'peakMb'))],
      `${ourLines}; c8: ${linesIn(`${out}/c8/clover.xml`)}`,
    ],
  };
}

/** The parent's peak with this many processes, each of which covers the same real sources. */
async function peakWith(bench, count) {
  const { folder: source } = await bench.suite('find-my-way');
  const folder = bench.scratch();
  for (const name of ['package.json', 'index.js', 'lib'])
    fs.cpSync(path.join(source, name), path.join(folder, name), { recursive: true });
  fs.symlinkSync(path.join(source, 'node_modules'), path.join(folder, 'node_modules'), 'junction');
  for (let i = 0; i < count; i++)
    fs.cpSync(path.join(source, 'test/pretty-print.test.js'), path.join(folder, `test/${i}.test.js`));
  return megabytes(
    (await paralane(bench, folder, ['coverage', '--chunk-size=1', '--html=html', '--clover=clover.xml'])).peakMb,
  );
}

export async function measure(bench) {
  const results = [];
  for (const name of bench.chosen(NODE_SUITES)) results.push(await measureSuite(bench, await bench.suite(name)));
  const mean = (field) => geometricMean(results.map((result) => result[field]));
  return {
    title: 'Coverage',
    columns: ['Suite', 'c8', '`coverage --fast`', 'Over a plain run', 'Reports', 'Parent', 'Lines with the c8 driver'],
    rows: results.map(({ row }) => row),
    notes: [
      `Geometric means: ${times(mean('ratio'))} as fast as c8, and ${percent(mean('cost') - 1)} over a plain run.`,
      `The parent takes ${await peakWith(bench, 30)} with 30 processes, and ${await peakWith(bench, 300)} with 300.`,
    ],
  };
}
