// What paralane itself costs: on nearly nothing, and on very many files.
import fs from 'node:fs';
import path from 'node:path';
import { paralane } from './contenders.js';
import { alternate, checkCounts, medianOf, megabytes, seconds, times } from './figures.js';

const TRIVIAL = `require('node:test')('passes', () => {});\n`;
const FLOOD = `require('node:test')('floods', () => { const line = Buffer.alloc(2 ** 20, 'x'); for (let i = 0; i < 1024; i++) require('node:fs').writeSync(1, line); });\n`;
const QUICK_ROUNDS = 15;

function project(bench, count, text = TRIVIAL) {
  const folder = bench.scratch();
  fs.writeFileSync(path.join(folder, 'package.json'), '{}');
  for (let i = 0; i < count; i++) {
    const file = path.join(folder, 'test', `part${i % 100}`, `${i}.test.js`);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
  }
  return folder;
}

/** Has the parent print its own CPU time as it exits. */
function cpuReporter(bench) {
  const file = path.join(bench.scratch(), 'cpu.cjs');
  const seconds = '(process.cpuUsage().user + process.cpuUsage().system) / 1e6';
  fs.writeFileSync(file, `process.on('exit', () => require('node:fs').writeSync(2, String(${seconds})));`);
  return ['--require', file];
}

export async function measure(bench) {
  const node = (args, cwd) => bench.time(process.execPath, args, { cwd });
  const [one, thousand, many] = [1, 1000, 10_000].map((count) => project(bench, count));
  const quick = await alternate(QUICK_ROUNDS, {
    empty: () => node(['-e', '0']),
    version: () => node([bench.bin, '--version']),
    list: () => node([bench.bin, 'list'], many),
    peer: () => node(['--test'], one),
    one: () => paralane(bench, one, []),
  });
  checkCounts('one file', { ours: quick.one, right: [{ counts: '1 passed, 0 failed' }] });
  const against = (name, other, otherTitle) =>
    `${seconds(medianOf(quick[name]))}, ${times(medianOf(quick[name]) / medianOf(quick[other]))} ${otherTitle}`;
  const rows = [
    ['`--version`', against('version', 'empty', 'an empty Node start')],
    ['`list`, 10,000 files', against('list', 'empty', 'an empty Node start')],
    ['One trivial file', against('one', 'peer', '`node --test`')],
  ];
  for (const [count, folder] of [
    [1000, thousand],
    [10_000, many],
  ]) {
    const run = await node([...cpuReporter(bench), bench.bin, '--chunk-size=auto'], folder);
    if (!run.stdout.includes(`Tests: ${count} passed, 0 failed`)) throw new Error(`Not all of ${count} files passed.`);
    const figures = `${seconds(run.seconds)}; the parent takes ${seconds(Number(run.stderr))} of CPU and ${megabytes(run.peakMb)}`;
    rows.push([`${count.toLocaleString('en')} trivial files, \`auto\``, figures]);
  }
  const flood = await paralane(bench, project(bench, 1, FLOOD), []);
  rows.push(['A test that prints 1 GiB', `The parent takes ${megabytes(flood.peakMb)}`]);
  return { title: 'Start-up and scale', columns: ['Case', 'Result'], rows, notes: ['The files are generated.'] };
}
