// Memory as a generated monorepo grows, and the time of a real one against its own recursive command.
import fs from 'node:fs';
import path from 'node:path';
import { paralane } from './contenders.js';
import { alternate, checkCounts, medianOf, megabytes, seconds, times } from './figures.js';

const SIZES = [5, 50];
/** The packages take these in turn. Jest and Vitest have helper processes, which must not add up. */
const SCRIPTS = ['jest', 'mocha *.test.js', 'jest', 'vitest run --globals', 'mocha *.test.js'];

function generate(bench, size) {
  const root = bench.scratch();
  const write = (name, text) => fs.writeFileSync(path.join(root, name), text);
  fs.symlinkSync(path.resolve(bench.bin, '../../node_modules'), path.join(root, 'node_modules'), 'junction');
  write('package.json', JSON.stringify({ workspaces: ['packages/*'], scripts: { test: 'npm test --workspaces' } }));
  for (let i = 0; i < size; i++) {
    const folder = `packages/p${i}`;
    fs.mkdirSync(path.join(root, folder), { recursive: true });
    write(`${folder}/package.json`, JSON.stringify({ name: `p${i}`, scripts: { test: SCRIPTS[i % SCRIPTS.length] } }));
    write(`${folder}/value.cjs`, `module.exports = ${i};`);
    const test = `it('has its value', () => require('node:assert').equal(require('./value.cjs'), ${i}));`;
    for (const name of ['a', 'b']) write(`${folder}/${name}.test.js`, test);
  }
  return root;
}

async function measureMemory(bench) {
  const rows = [];
  for (const size of SIZES) {
    const root = generate(bench, size);
    const { runs } = await alternate(bench.rounds, { runs: () => paralane(bench, root, ['--parallel=2']) });
    const counts = checkCounts(`${size} packages`, { runs, expected: [{ counts: `${2 * size} passed, 0 failed` }] });
    const memory = ['peakMb', 'treePeakMb'].map((field) => megabytes(medianOf(runs, field)));
    rows.push([size, counts, seconds(medianOf(runs)), ...memory]);
  }
  return {
    title: 'Generated monorepos, on 2 pipelines',
    columns: ['Packages', 'Tests', 'Time', 'Peak memory: parent', 'All processes'],
    rows,
  };
}

/** Adds up the totals that Mocha, Jest and Vitest print for each package. Like paralane, it skips `pretest`. */
async function ownCommand(bench, folder) {
  const run = await bench.time('npm', ['test', '--ignore-scripts'], { cwd: folder });
  const sum = (pattern) =>
    [...(run.stdout + run.stderr).replace(/\p{Cc}\[[\d;]*m/gu, '').matchAll(pattern)].reduce(
      (all, [, count]) => all + Number(count),
      0,
    );
  const [passed, failed] = ['pass', 'fail'].map(
    (word) => sum(RegExp(`(\\d+) ${word}ing`, 'g')) + sum(RegExp(`\\bTests:? .*?(\\d+) ${word}ed`, 'g')),
  );
  return { ...run, counts: `${passed} passed, ${failed} failed` };
}

async function measureProject(bench, { folder, title }) {
  const runs = await alternate(bench.rounds, {
    own: () => ownCommand(bench, folder),
    plain: () => paralane(bench, folder, []),
    fast: () => paralane(bench, folder, ['--fast']),
  });
  const [own, ...ours] = Object.values(runs).map((all) => medianOf(all));
  return {
    title: 'A monorepo against its own recursive command',
    columns: ['Project', 'Tests', '`npm test`', 'Default', '`--fast`'],
    rows: [
      [title, checkCounts(title, runs), seconds(own), ...ours.map((time) => `${seconds(time)}, ${times(own / time)}`)],
    ],
  };
}

export const measure = (bench) => (bench.project ? measureProject(bench, bench.project) : measureMemory(bench));
