import assert from 'node:assert/strict';
import { test } from 'node:test';
import { IN_TURN, mochaProject, testsOf } from './project.js';

/** Sets off `harm` in its own context once a later file has begun, or else when its process is about to end. */
const later = (harm) => `it('leaves work behind', () => {
  const started = Date.now();
  const timer = setInterval(() => {
    if (!globalThis.hasBegun && Date.now() - started < 250) return;
    clearInterval(timer);
    ${harm}
  }, 5);
});`;

for (const chunkSize of [1, 'auto']) {
  test(`chunk size ${chunkSize}: what goes wrong late is charged to the file that caused it`, async (t) => {
    const box = mochaProject(t, {
      'test/a-throws.js': later(`throw new Error('thrown late');`),
      'test/b-rejects.js': later(`Promise.reject(new Error('rejected late'));`),
      'test/c-declares.js': later(`it('is declared late', () => {});`),
      'test/d-done.js': `it('calls done twice', (done) => { done(); setTimeout(done, 250); });`,
      'test/e-leaks.js': `it('leaks', () => { setInterval(() => {}, 12345); });`,
      'test/z.js': `it('is innocent', () => { globalThis.hasBegun = true; return delay(100); });`,
    });
    const args = [...IN_TURN, `--chunk-size=${chunkSize}`, '--leak-timeout=1s', '--fail-on-leak'];
    const { files, report } = await box.run(args, { exit: 1 });
    const causes = [
      /thrown late/,
      /rejected late/,
      /"is declared late".*never ran/,
      /multiple times/,
      /interval of 12345 ms/,
    ];
    for (const [index, cause] of causes.entries()) {
      const { outcome, tests, path } = report.files[index];
      assert.deepEqual([outcome, tests[0].outcome], ['failed', 'passed'], path);
      assert.match(tests.at(-1).error.message, cause);
    }
    assert.deepEqual([testsOf(files['test/z.js']), files['test/z.js'].attempts], [['is innocent: passed'], 1]);
  });

  test(`chunk size ${chunkSize}: a file that misbehaves costs no other`, async (t) => {
    const expected = {
      'a-describe': ['failed', `describe('open', () => { throw new Error('while collecting'); });`],
      'b-after': ['passed', `it('passes', () => {});`],
      'c-exits-last': ['passed', `describe('x', () => { it('passes', () => {}); after(() => process.exit(0)); });`],
      'd-exits-early': [
        'crashed',
        `describe('x', () => { it('passes', () => {}); after(() => process.exit(0)); }); describe('y', () => it('is lost', () => {}));`,
      ],
      'd-late': ['failed', `it('fails just before a crash', () => { delay(50).then(() => assert.fail()); });`],
      'e-exits-at-load': ['crashed', 'process.exit(0);'],
      'f-never-settles': ['failed', `it('waits', function () { this.timeout(50); return new Promise(() => {}); });`],
      'g-swallowed': ['failed', `it('forgets a promise', () => { Promise.reject(7n); return delay(20); });`],
      'h-listens': [
        'passed',
        `it('expects it', (done) => { process.once('unhandledRejection', () => done()); Promise.reject(1); });`,
      ],
      'i-exit-code': ['passed', `it('is a command line', () => { process.exitCode = 3; });`],
      'j-stubs': [
        'passed',
        `it('stubs', () => { fs.writeSync = JSON.stringify = setTimeout = setImmediate = process.exit = Date = () => {}; });`,
      ],
    };
    const box = mochaProject(
      t,
      Object.fromEntries(Object.entries(expected).map(([name, [, text]]) => [`test/${name}.js`, text])),
    );
    const { report, files } = await box.run([...IN_TURN, `--chunk-size=${chunkSize}`], { exit: 1 });
    assert.deepEqual(
      report.files.map((file) => file.outcome),
      Object.values(expected).map(([outcome]) => outcome),
    );
    assert.deepEqual(testsOf(files['test/b-after.js']), ['passes: passed']);
    assert.match(files['test/d-exits-early.js'].reason, /"after all" hook/);
  });
}

test('an error on a connection of an earlier file belongs to the test that uses it', async (t) => {
  const box = mochaProject(t, {
    'pool.js': `const waiting = []; let timer;
      exports.query = (callback) => { timer ??= setInterval(() => waiting.shift()?.(), 5).unref(); waiting.push(callback); };`,
    'test/a.js': `it('opens it', (done) => require('../pool.js').query(done));`,
    'test/b.js': `it('fails on it', (done) => require('../pool.js').query(() => assert.fail('wrong row')));`,
  });
  const { report } = await box.run(IN_TURN, { exit: 1 });
  assert.deepEqual(report.files.map(testsOf), [['opens it: passed'], ['fails on it: failed']]);
});

test('running out of memory names the test', async (t) => {
  const box = mochaProject(t, {
    'test/a.js': `it('hoards', () => { for (const all = []; ; ) all.push(new Array(1e5).fill(0)); });`,
  });
  const { files } = await box.run(['--', '--max-old-space-size=48'], { exit: 1 });
  assert.match(files['test/a.js'].reason, /"hoards".*out of memory/);
});
