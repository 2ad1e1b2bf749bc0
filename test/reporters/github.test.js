import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stripVTControlCharacters } from 'node:util';
import fc from 'fast-check';
import { sandbox } from '../support/sandbox.js';
import {
  attempt,
  collector,
  cutShort,
  eventsOf,
  failed,
  oddRun,
  oddText,
  ROOT,
  result,
  SEEDED,
  show,
  unstarted,
} from './runs.js';

const ON_GITHUB = { GITHUB_ACTIONS: 'true' };

/** The lines that GitHub's runner would obey, and those that only a color or an invisible character keeps it from. */
function commands(text) {
  const lines = stripVTControlCharacters(text)
    .replace(/\p{Cf}/gu, '')
    .split(/[\r\n]/);
  return lines.filter((line) => line.trimStart().startsWith('::') || line.includes('##['));
}

test('a failure is annotated at its line in the test file, from the top of the checkout', () => {
  const root = `${ROOT}/packages/app`;
  const stack = `Error: 100% off\n    at check (${root}/test/check.js:3:9)\n    at ${root}/test/a.js:12:5`;
  const file = result('test/a.js', {
    tests: [failed('a, b: c', { message: '100% off', stack, expected: '1', actual: '2' })],
  });
  assert.deepEqual(commands(show(eventsOf([file]), { root, env: { ...ON_GITHUB, GITHUB_WORKSPACE: ROOT } })), [
    '::error file=packages/app/test/a.js,line=12,col=5,title=a%2C b%3A c::100%25 off%0A%0A- expected  1%0A+ actual    2',
  ]);
});

test('crashes, unmet requirements, unsteady passes and problems are annotated too', () => {
  const files = [
    cutShort('crash.js', 'crashed', 'It died.'),
    unstarted('unmet.js', 'failed', 'No pg.'),
    result('flaky.js', { flaky: true, earlier: [attempt('retry', [failed('works', 'unlucky', { line: 4 })])] }),
    result('fine.js'),
  ];
  const text = show(eventsOf(files, { problems: ['Too little coverage.'] }), { reporter: 'github' });
  assert.deepEqual(commands(text), [
    '::error file=crash.js,title=culprit::It died.',
    '::error file=unmet.js,title=unmet.js::No pg.',
    '::warning file=flaky.js,line=4,title=Flaky%3A works::It failed, then passed on another try.%0Aunlucky',
    '::error title=The run failed::1 file failed before any test could start.',
    '::error title=The run failed::Too little coverage.',
  ]);
  assert.match(text, /\nTests: 3 passed, 1 failed\n$/);
  assert.deepEqual(commands(show(eventsOf(files))), []);
});

test('under every reporter, no text of a test passes for a workflow command', () => {
  const reporters = fc.constantFrom('progress', 'dots', 'spec', 'tap', 'github');
  const property = fc.property(oddText, reporters, fc.constantFrom('0', '1'), (text, reporter, FORCE_COLOR) => {
    const stderr = collector();
    const events = [
      { type: 'notice', level: 'info', message: text },
      { type: 'text', text },
      ...eventsOf(oddRun(text)),
    ];
    const stdout = show(events, { reporter, debug: true, stderr, env: { ...ON_GITHUB, FORCE_COLOR } });
    const found = commands(stdout + stderr.text);
    assert.deepEqual(
      found.map((line) => /^::(\w+) file=(.)[^:]*::/.exec(line)?.slice(1).join(' ')),
      ['error a', 'error a', 'error b', 'warning c'],
    );
    assert.deepEqual(commands(reporter === 'tap' ? stdout : stderr.text), []);
  });
  fc.assert(property, { ...SEEDED, numRuns: 300 });
});

test('the job summary is added to what is there, and keeps names as text', (t) => {
  const box = sandbox(t, { 'summary.md': 'earlier step' });
  const file = result('a.js', { tests: [failed('<img src=x>', 'one\n\n# two')], output: '</pre>\n\n[link](x)' });
  show(eventsOf([file]), { env: { ...ON_GITHUB, GITHUB_STEP_SUMMARY: box.path('summary.md') } });
  const summary = box.read('summary.md');
  assert.match(summary, /^earlier step\n### ❌ The run failed\n\n\*\*Tests: 0 passed, 1 failed\*\*/);
  assert.match(summary, /&lt;img src=x&gt;.*&lt;\/pre&gt;/s);
  for (const line of summary.split('\n').filter((other) => /img|two|link/.test(other)))
    assert.match(line, /^<details.*<\/details>$/);
});

test('the job summary stays under the size at which GitHub drops it', (t) => {
  const box = sandbox(t);
  const files = Array.from({ length: 40 }, (_, i) =>
    cutShort(`${i}.js`, 'crashed', 'It died.', { output: '"'.repeat(9000) }),
  );
  show(eventsOf(files), { env: { ...ON_GITHUB, GITHUB_STEP_SUMMARY: box.path('summary.md') } });
  assert.ok(Buffer.byteLength(box.read('summary.md')) < 1024 ** 2);
  assert.match(box.read('summary.md'), /Crashed<\/b> \(40 files\)/);
});

test('a job summary that cannot be written is a warning', (t) => {
  const text = show(eventsOf([result('a.js')]), { env: { ...ON_GITHUB, GITHUB_STEP_SUMMARY: sandbox(t).root } });
  assert.match(text, /^::warning title=The job summary could not be written::.*\nTests: 1 passed, 0 failed\n$/ms);
});
