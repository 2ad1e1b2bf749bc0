import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findings, usageOf } from '#src/reporters/timeline/findings.js';
import { lanesOf } from '#src/reporters/timeline/lanes.js';
import { timelinePage } from '#src/reporters/timeline.js';
import { attempt, result, summaryOf, unstarted } from './runs.js';

/** Files from `[pipeline, start, duration]`. */
const spans = (...list) =>
  list.map(([pipeline, startMs, durationMs, more], i) => result(`${i}.js`, { pipeline, startMs, durationMs, ...more }));

test('a lane holds its tries in order, without files that no process ran', () => {
  const retried = { flaky: true, earlier: [attempt('retry', [], { pipeline: 10, startMs: 0, durationMs: 30 })] };
  const files = [
    ...spans([10, 50, 50], [2, 30, 20, retried], [1, 0, 500, { cached: true }]),
    unstarted('s.js', 'skipped', 'No.'),
  ];
  const lanes = lanesOf(files);
  assert.deepEqual(
    lanes.map(({ pipeline, bars }) => [pipeline, bars.map((bar) => `${bar.file.path} ${bar.kind}`)]),
    [
      [2, ['1.js flaky']],
      [10, ['1.js replaced', '0.js passed']],
    ],
  );
  const { busyMs, idleMs, boundMs } = usageOf(lanes);
  assert.deepEqual({ busyMs, idleMs, boundMs }, { busyMs: 100, idleMs: 100, boundMs: 50 });
});

const lost = { earlier: [attempt('retry', [], { startMs: 0, durationMs: 400 })] };
for (const [title, text, files] of [
  ['One file sets the pace', /^0\.js took 1s, 100% of the run/, spans([1, 0, 1000], [2, 0, 200])],
  ['Pipelines waited', /^For 300ms .* longest on 2\.js/, spans([1, 0, 700], [2, 0, 700], [1, 700, 300])],
  ['The pipelines were kept busy', /100% of the time/, spans([1, 0, 1000], [2, 0, 1000])],
  ['Pipelines stood idle', /50% of the time/, spans([1, 0, 250], [2, 0, 250], [1, 750, 250], [2, 750, 250])],
  ['There was one pipeline', /waited/, spans([1, 0, 500], [1, 500, 500])],
  ['Files ran more than once', /^1 attempt .* 400ms/, spans([1, 400, 600, lost], [2, 0, 1000])],
  ['The first file started late', /^600ms/, spans([1, 600, 400], [2, 600, 400])],
  ['The run went on after the last file', /^600ms/, spans([1, 0, 400], [2, 0, 400])],
]) {
  test(`it finds: ${title}`, () => {
    const found = findings(usageOf(lanesOf(files)), 1000);
    assert.match(found.find((finding) => finding.title === title)?.text ?? JSON.stringify(found), text);
    assert.ok(found.length <= 2);
  });
}

test('a run in which nothing ran, or nothing took time, still gives a page', () => {
  assert.match(timelinePage(summaryOf([unstarted('a.js', 'skipped', 'No.')])), /nothing to draw/);
  assert.doesNotMatch(
    timelinePage(summaryOf(spans([1, 0, 0], [2, 0, 0]), { durationMs: 0 })),
    /NaN|Infinity|undefined[%< ]/,
  );
});
