// The inner loop: replaying, one-file edits, what recording costs, and watch.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import glob from 'fast-glob';
import { bestNodeTest, paralane } from './contenders.js';
import { alternate, median, medianOf, percent, seconds, times } from './figures.js';
import { peerOf } from './peers.js';
import { forgetState, NODE_SUITES, RUNNER_SUITES } from './suites.js';

const EDITS = 8;
const SAVES = 9;
const CHANGED_OPTIONS = { Jest: '--onlyChanged', Vitest: '--changed' };

/** Appends a comment to a file for as long as `work` takes. */
async function whileEdited(file, work) {
  const original = fs.readFileSync(file);
  try {
    fs.appendFileSync(file, `\n// edited at ${performance.now()}\n`);
    return await work();
  } finally {
    fs.writeFileSync(file, original);
  }
}

/** The environment in which the suite is a git repository with no change. */
function committed(bench, folder) {
  const env = { GIT_DIR: bench.scratch(), GIT_WORK_TREE: folder };
  const git = (...args) => execFileSync('git', args, { cwd: folder, env: { ...bench.env, ...env }, stdio: 'ignore' });
  git('init');
  fs.writeFileSync(path.join(env.GIT_DIR, 'info/exclude'), 'node_modules\n');
  git('add', '--all');
  git('-c', 'user.name=bench', '-c', 'user.email=bench@example.com', 'commit', '--message=state');
  return env;
}

async function measureSuite(bench, suite) {
  const { folder, files, name, title } = suite;
  const peer = (await bestNodeTest(bench, suite)).seconds;
  const report = path.join(bench.scratch(), 'report.json');
  const run = (args, env) => paralane(bench, folder, ['--chunk-size=auto', ...args], env);
  forgetState(folder);
  await run(['--cache', ...files]);
  const again = await run(['--cache', `--json=${report}`, ...files]);
  const cached = JSON.parse(fs.readFileSync(report, 'utf8')).files.flatMap((file) => (file.cached ? file.path : []));
  const { replay } = await alternate(5, { replay: () => run(['--cache', ...cached]) });

  const env = committed(bench, folder);
  const editable = [...files, ...glob.sync(['index.js', `${name}.js`, 'lib/**/*.js'], { cwd: folder }).sort()];
  const speedUps = [];
  for (let i = 0; i < EDITS; i++) {
    const file = path.join(folder, editable[Math.floor(((i + 0.9) / EDITS) * editable.length)]);
    speedUps.push(peer / (await whileEdited(file, () => run(['--changed', ...files], env))).seconds);
  }
  return {
    speedUps,
    row: [
      ...[
        title,
        `${cached.length} of ${files.length}`,
        `${seconds(medianOf(replay))}, ${percent(medianOf(replay) / peer)}`,
      ],
      ...[seconds(again.seconds), `${times(median(speedUps))}, at least ${times(Math.min(...speedUps))}`],
    ],
  };
}

/** A run with no change against the runner's own whole run, and a run after one edit against its own choice of files. */
async function runnerLoop(bench, suite) {
  const { folder, runner, title } = suite;
  const env = committed(bench, folder);
  const peer = peerOf({ time: (program, args, options) => bench.time(program, args, { ...options, env }) }, suite);
  const [settings] = Object.values(peer.settings);
  const report = path.join(bench.scratch(), 'report.json');
  const run = (...args) => paralane(bench, folder, ['--fast', '--cache', ...args], env);
  forgetState(folder);
  await run();
  await run(`--json=${report}`);
  const { files } = JSON.parse(fs.readFileSync(report, 'utf8'));
  const { replay } = await alternate(3, { replay: run });
  const whole = await peer.run(settings);
  const sources = glob
    .sync('src/**/*.{js,jsx,ts,tsx}', { cwd: folder, ignore: ['**/*.{d,test,spec}.*', '**/__*/**'] })
    .sort();
  const source = sources[Math.floor(sources.length / 2)];
  const speedUp = await whileEdited(path.join(folder, source), async () => {
    const own = await peer.run([...settings, CHANGED_OPTIONS[runner]]);
    return own.seconds / (await run()).seconds;
  });
  const replayed = `${files.filter((file) => file.cached).length} of ${files.length}`;
  return (
    `On ${title}, \`--fast --cache\` replays ${replayed} files in ${percent(medianOf(replay) / whole.seconds)} of ${runner}'s time. ` +
    `After an edit of ${source} it is ${times(speedUp)} as fast as ${runner}'s \`${CHANGED_OPTIONS[runner]}\`.`
  );
}

/** CPU time of a plain run and of one that fills the cache, against a copy of paralane whose probe records nothing. */
async function recordingCost(bench) {
  const [ours, copy] = [path.resolve(bench.bin, '../..'), bench.scratch()];
  for (const name of ['bin', 'dist', 'package.json'])
    fs.cpSync(path.join(ours, name), path.join(copy, name), { recursive: true });
  fs.symlinkSync(path.join(ours, 'node_modules'), path.join(copy, 'node_modules'), 'junction');
  fs.writeFileSync(path.join(copy, 'dist/host/inputs-probe.cjs'), 'exports.startProbe = () => ({ flush: () => [] });');
  const { folder, files, title } = await bench.suite('fast-json-stringify');
  const firstRun =
    (bin, ...more) =>
    () => {
      forgetState(folder);
      return paralane({ ...bench, bin }, folder, ['--chunk-size=auto', ...more, ...files]);
    };
  const runs = await alternate(Math.max(3, bench.rounds), {
    without: firstRun(path.join(copy, 'bin/paralane.js')),
    plain: firstRun(bench.bin),
    caching: firstRun(bench.bin, '--cache'),
  });
  const cost = (name) => percent(medianOf(runs[name], 'cpuSeconds') / medianOf(runs.without, 'cpuSeconds') - 1);
  return `On ${title}, recording adds ${cost('plain')} to the CPU time of a plain run, and ${cost('caching')} with \`--cache\`.`;
}

async function watchDelay(bench) {
  const { folder, title } = await bench.suite('find-my-way');
  const file = path.join(folder, 'test/pretty-print.test.js');
  const child = spawn(process.execPath, [bench.bin, 'watch', '--chunk-size=auto'], { cwd: folder, env: bench.env });
  const verdict = async () => {
    for (let text = ''; !/^Tests: /m.test(text); ) text += (await once(child.stdout, 'data'))[0];
  };
  const [delays, bare] = [[], []];
  await verdict();
  for (let i = 0; i < SAVES; i++) {
    await sleep(700);
    bare.push((await bench.time(process.execPath, [file], { cwd: folder })).seconds);
    const savedAt = performance.now();
    await whileEdited(file, async () => {
      await verdict();
      delays.push((performance.now() - savedAt) / 1000);
      await sleep(300);
    });
    await verdict();
  }
  child.kill('SIGINT');
  await once(child, 'close');
  return `In \`watch\` on ${title}, a save has its verdict in ${seconds(median(delays))}, ${times(median(delays) / median(bare))} a bare \`node FILE\`.`;
}

export async function measure(bench) {
  const results = [];
  for (const name of bench.chosen(NODE_SUITES)) results.push(await measureSuite(bench, await bench.suite(name)));
  const runnerNotes = [];
  for (const name of bench.chosen(RUNNER_SUITES)) {
    const suite = await bench.suite(name);
    if (suite.runner in CHANGED_OPTIONS && fs.existsSync(path.join(suite.folder, 'src')))
      runnerNotes.push(await runnerLoop(bench, suite));
  }
  const overall = median(results.flatMap((result) => result.speedUps));
  return {
    title: 'The inner loop',
    columns: [
      'Suite',
      'Files replayed',
      'Replaying them, and share of `node --test`',
      'The whole `--cache` run',
      '`--changed` after one edit',
    ],
    rows: results.map(({ row }) => row),
    notes: [
      `The median speed-up over all edits is ${times(overall)}.`,
      await recordingCost(bench),
      await watchDelay(bench),
      ...runnerNotes,
    ],
  };
}
