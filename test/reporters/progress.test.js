import assert from 'node:assert/strict';
import { test } from 'node:test';
import xterm from '@xterm/headless';
import fc from 'fast-check';
import { frame } from '#src/reporters/progress/frame.js';
import { RunProgress } from '#src/reporters/progress/run-progress.js';
import { NO_COLORS } from '#src/reporters/terminal/palette.js';
import { fit, widthOf } from '#src/reporters/terminal/width.js';
import { failed, oddText, openScreen, planned, result, SEEDED, started, summaryOf, unstarted } from './runs.js';

const begin = (file, pipeline) => ({ type: 'file-started', file, pipeline });
const finish = (file) => ({ type: 'file-finished', result: file });

/** A screen on an emulated terminal, with the first files of a plan running. Frames come when `look` asks. */
function watch(t, files, running, size = { cols: 80, rows: 24 }) {
  t.mock.timers.enable({ apis: ['setInterval'] });
  const terminal = new xterm.Terminal({ ...size, convertEol: true, allowProposedApi: true });
  const stdout = { isTTY: true, columns: size.cols, rows: size.rows, writes: [] };
  stdout.write = (text) => {
    stdout.writes.push(text);
    terminal.write(text);
  };
  const emit = openScreen({ stdout });
  emit(started(files));
  for (const [i, file] of files.slice(0, running).entries()) emit(begin(file, i + 1));
  t.after(() => emit({ type: 'run-finished', summary: summaryOf([]) }));

  async function look() {
    t.mock.timers.tick(100);
    await new Promise((resolve) => terminal.write('', resolve));
    const { active } = terminal.buffer;
    return Array.from({ length: active.length }, (_, i) => active.getLine(i).translateToString(true))
      .join('\n')
      .trimEnd();
  }
  function resize(columns, rows) {
    terminal.resize(columns, rows);
    Object.assign(stdout, { columns, rows });
  }
  return { emit, look, resize, stdout };
}

test('the bar shows counts and what each pipeline runs, stays under a failure, and is gone at the end', async (t) => {
  const files = ['a.js', 'b.js', 'c.js'].map((path) => planned(path));
  const { emit, look, stdout } = watch(t, files, 2);
  emit({ type: 'file-progress', file: files[1], pipeline: 2, testsDone: 0, running: ['cart', 'adds'] });
  assert.match(await look(), /─+ 0\/3 files · 0 passed · \d+s\n. 1 +[\d.]+s a\.js\n. 2 +[\d.]+s b\.js › cart › adds$/);

  const results = [result('a.js', { tests: [failed('sums', 'sum is off')] }), result('b.js'), result('c.js')];
  emit(finish(results[0]));
  emit(begin(files[2], 1));
  const during = await look();
  assert.match(
    during,
    /sum is off\n+━+─+ 1\/3 files · 0 passed · 1 failed.*\n. 1 .* c\.js\n. 2 .* b\.js › cart › adds$/,
  );
  assert.equal(during.match(/\/3 files/g).length, 1);

  for (const file of results.slice(1)) emit(finish(file));
  assert.match(await look(), /sum is off$/);
  for (const text of stdout.writes) {
    for (const mode of ['?25', '?7']) assert.ok(text.lastIndexOf(`[${mode}l`) <= text.lastIndexOf(`[${mode}h`));
  }
});

test('after a resize, the bar has the new size, and nothing that was printed is erased', async (t) => {
  const files = [1, 2].map((i) => planned(`test/${'deep/'.repeat(12)}${i}.test.js`));
  const { emit, look, resize } = watch(t, files, 2, { cols: 100, rows: 24 });
  emit({ type: 'notice', level: 'info', message: 'printed before' });
  await look();
  resize(44, 24);
  assert.match(
    await look(),
    /^paralane .*\n\nprinted before\n[^…]*\n─{8} 0\/2 files.*\n.*….*\/1\.test\.js\n.*….*\/2\.test\.js$/,
  );
});

test('on a short terminal, the pipelines that do not fit are counted', async (t) => {
  const files = Array.from({ length: 40 }, (_, i) => planned(`${i}.js`));
  const { look } = watch(t, files, 30, { cols: 60, rows: 8 });
  await look();
  assert.match(await look(), /^paralane .*\n+─+ 0\/40 files.*\n.* 0\.js\n.* 1\.js\n… 28 more running$/);
});

test('a frame fits any terminal, whatever the names', () => {
  const view = { palette: NO_COLORS, fileName: (file) => file.path };
  const sizes = fc.record({ columns: fc.integer({ min: 1, max: 130 }), rows: fc.integer({ min: 1, max: 30 }) });
  const property = fc.property(sizes, fc.nat(20), oddText, (size, count, name) => {
    const files = Array.from({ length: count }, (_, i) => planned(`${'テスト/'.repeat(i)}${i}.js`));
    const standing = new RunProgress();
    standing.add(started(files), 0);
    for (const [i, file] of files.entries()) {
      standing.add(begin(file, i * 50 + 1), 0);
      standing.add({ type: 'file-progress', file, running: [name] }, 0);
    }
    const lines = frame(standing, 75_000, size, view);
    assert.ok(lines.length <= size.rows / 2);
    for (const line of lines) assert.ok(widthOf(line) < size.columns, line);
  });
  fc.assert(property, SEEDED);
});

test('wide, joined and combining characters are measured and cut whole', () => {
  assert.deepEqual(['abc', '漢字', 'e\u0301', '👩‍👩‍👧', '❤️', '✓'].map(widthOf), [3, 4, 1, 2, 2, 1]);
  assert.deepEqual(
    [fit('漢字漢字', 6), fit('漢字漢字.js', 7, 'end'), fit('a👩‍👩‍👧bc', 4)],
    ['漢字…', '…字.js', 'a👩‍👩‍👧…'],
  );
});

test('the time left follows the recorded times at the pace so far, without skipped files', () => {
  const files = [1000, 4000, 1000, 1000, 9000].map((expectedMs, i) => planned(`${i}.js`, { expectedMs }));
  const standing = new RunProgress();
  for (const event of [started(files), finish(unstarted('4.js', 'skipped', 'No.')), begin(files[0], 1)])
    standing.add(event, 0);
  assert.equal(standing.timeLeftMs(1500), undefined);
  for (const event of [finish(result('0.js', { durationMs: 2000 })), begin(files[1], 1)]) standing.add(event, 2000);
  assert.equal(standing.timeLeftMs(3000), 7000 + 2000 + 2000);
  for (const i of [2, 3]) standing.add(begin(files[i], i), 3000);
  assert.equal(standing.timeLeftMs(3000), 7000);
  assert.equal(standing.timeLeftMs(60_000), undefined);
});

test('a revision moves the counts', () => {
  const [standing, previous] = [new RunProgress(), result('a.js')];
  const revised = { ...previous, outcome: 'failed', tests: [...previous.tests, failed('late', 'no')] };
  for (const event of [finish(previous), { type: 'file-revised', previous, result: revised }]) standing.add(event, 0);
  assert.deepEqual([standing.tests, standing.hasFailure], [{ passed: 1, failed: 1, skipped: 0 }, true]);
});
