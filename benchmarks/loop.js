// The inner loop: replaying, one-file edits, what recording costs, and watch.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import glob from 'fast-glob';
import { bestNodeTest, paralane } from './contenders.js';
import { alternate, checkCounts, median, medianOf, percent, seconds, times } from './figures.js';
import { peerOf } from './peers.js';
import { forgetState } from './suites.js';

/** `--suite` can name any other, such as Fastify, which alone takes longer than these together. */
const SUITES = ['find-my-way', 'fast-json-stringify', 'react-calendar-4', 'react-calendar-5.1'];
const EDITS = 5;
const SAVES = 5;
const CHANGED_OPTIONS = { Jest: '--onlyChanged', Vitest: '--changed' };
const SOURCES = ['index.js', '{lib,src}/**/*.{js,jsx,ts,tsx}', '!**/*.d.ts'];
const NO_PROBE = fileURLToPath(new URL('no-probe.cjs', import.meta.url));

const edit = (file) => fs.appendFileSync(file, `\n// edited at ${performance.now()}\n`);

/** Puts the files back as they were after `work`. */
async function restoring(files, work) {
  const originals = files.map((file) => fs.readFileSync(file));
  try {
    return await work();
  } finally {
    for (const [at, file] of files.entries()) fs.writeFileSync(file, originals[at]);
  }
}

/** Makes the suite a git repository for the commands that get `env`, and leaves no trace of that in its folder. */
function repository(bench, folder) {
  const env = { GIT_DIR: bench.scratch(), GIT_WORK_TREE: folder };
  const git = (...args) => execFileSync('git', args, { cwd: folder, env: { ...bench.env, ...env }, stdio: 'ignore' });
  git('init');
  fs.writeFileSync(path.join(env.GIT_DIR, 'info/exclude'), 'node_modules\n');
  function commit() {
    git('add', '--all');
    git('-c', 'user.name=bench', '-c', 'user.email=bench@example.com', 'commit', '--allow-empty', '--message=state');
  }
  return { env, commit };
}

/** The suite's own runner: a whole run, and where it has one, a run of the files that it finds affected. */
async function rivalOf(bench, suite, env) {
  if (!suite.runner) return { whole: await bestNodeTest(bench, suite) };
  const peer = peerOf({ time: (program, args, options) => bench.time(program, args, { ...options, env }) }, suite);
  const settings = peer.settings.threads ?? Object.values(peer.settings)[0];
  // The first run fills Jest's cache of transforms.
  if (suite.runner === 'Jest') await peer.run(settings);
  const option = CHANGED_OPTIONS[suite.runner];
  return { whole: await peer.run(settings), changed: option && (() => peer.run([...settings, option])) };
}

/** How much more CPU time a plain run takes than one that records nothing, and one that fills the cache. */
async function recordingCost(bench, folder, run) {
  const env = { NODE_OPTIONS: `--require=${JSON.stringify(NO_PROBE)}` };
  const runs = await alternate(bench.rounds, {
    without: () => run([], { ...env, WITHOUT_PROBE: '1' }),
    plain: () => run([], env),
    caching() {
      fs.rmSync(path.join(folder, '.paralane/cache'), { recursive: true, force: true });
      return run(['--cache'], env);
    },
  });
  checkCounts(folder, runs);
  const cost = (name) => percent(medianOf(runs[name], 'cpuSeconds') / medianOf(runs.without, 'cpuSeconds') - 1);
  return `${cost('plain')}, ${cost('caching')}`;
}

const describeSpeedUps = (ratios) => `${times(median(ratios))}, at least ${times(Math.min(...ratios))}`;

async function measureSuite(bench, suite) {
  const { folder, title, files: filters = [], args = [] } = suite;
  const { env, commit } = repository(bench, folder);
  const passed = args.length > 0 ? ['--', ...args] : [];
  const run = (options, more) =>
    paralane(bench, folder, ['--fast', ...options, ...filters, ...passed], { ...env, ...more });
  const rival = await rivalOf(bench, suite, env);

  forgetState(folder);
  await run(['--cache']);
  const report = path.join(bench.scratch(), 'report.json');
  const { replay } = await alternate(3, { replay: () => run(['--cache', `--json=${report}`]) });
  const { files } = JSON.parse(fs.readFileSync(report, 'utf8'));
  const cost = await recordingCost(bench, folder, run);

  const editable = [...new Set([...files.map((file) => file.path), ...glob.sync(SOURCES, { cwd: folder })])].sort();
  const spread = (_, at) => path.join(folder, editable[Math.floor(((at + 0.5) / EDITS) * editable.length)]);
  const edited = Array.from({ length: EDITS }, spread);
  const [overWhole, overChanged] = [[], []];
  await restoring(edited, async () => {
    for (const file of edited) {
      commit();
      edit(file);
      const [ours, theirs] = [await run(['--changed']), await rival.changed?.()];
      const described = [ours, theirs ?? rival.whole].map((one) => `${seconds(one.seconds)} (${one.counts})`);
      console.error(`${path.relative(folder, file)}: ${described.join(' against ')}`);
      overWhole.push(rival.whole.seconds / ours.seconds);
      if (theirs) overChanged.push(theirs.seconds / ours.seconds);
    }
  });
  return [
    title,
    `${files.filter((file) => file.cached).length} of ${files.length}`,
    `${seconds(medianOf(replay))}, ${percent(medianOf(replay) / rival.whole.seconds)}`,
    describeSpeedUps(overWhole),
    rival.changed ? describeSpeedUps(overChanged) : '',
    cost,
  ];
}

async function watchDelay(bench, { folder, title }) {
  const file = path.join(folder, 'test/pretty-print.test.js');
  const child = spawn(process.execPath, [bench.bin, 'watch', '--chunk-size=auto'], { cwd: folder, env: bench.env });
  const verdict = async () => {
    for (let text = ''; !/^Tests: /m.test(text); ) text += (await once(child.stdout, 'data'))[0];
  };
  const [delays, bare] = [[], []];
  await verdict();
  await restoring([file], async () => {
    for (let i = 0; i < SAVES; i++) {
      await sleep(700);
      bare.push((await bench.time(process.execPath, [file], { cwd: folder })).seconds);
      const savedAt = performance.now();
      edit(file);
      await verdict();
      delays.push((performance.now() - savedAt) / 1000);
    }
    child.kill('SIGINT');
    await once(child, 'close');
  });
  return `In \`watch\` on ${title}, a save has its verdict in ${seconds(median(delays))}, ${times(median(delays) / median(bare))} a bare \`node FILE\`.`;
}

export async function measure(bench) {
  const [rows, notes] = [[], []];
  for await (const suite of bench.suites(bench.only.length > 0 ? bench.only : SUITES)) {
    rows.push(await measureSuite(bench, suite));
    if (suite.name === 'find-my-way') notes.push(await watchDelay(bench, suite));
  }
  return {
    title: 'The inner loop, under `--fast`',
    columns: [
      'Suite',
      'Files replayed',
      "`--cache` with no change, and share of the runner's whole run",
      '`--changed` after one edit, against that run',
      "Against the runner's own choice of files",
      'CPU time of recording: plain, `--cache`',
    ],
    rows,
    notes,
  };
}
