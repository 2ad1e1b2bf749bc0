// Work that a file leaves running, and that outlasts its turn in a shared process.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { IN_TURN, mochaProject } from './project.js';

/** In a shared process `harm` strikes once `when` holds, and alone after a moment. */
const leaves = (harm, when) => `it('leaves work behind', () => {
  trace('a');
  globalThis.hasCompany = true;
  const isAlone = fs.readFileSync(process.env.TRACE, 'utf8').split('"a"').length > 2;
  const timer = setInterval(() => {
    if (!isAlone && !(${when})) return;
    clearInterval(timer);
    ${harm}
  }, 5);
});`;
const KILL = `process.kill(process.pid, 'SIGKILL');`;
const WAITS = `it('is innocent', async () => { globalThis.hasBegun = true; if (globalThis.hasCompany) await delay(60_000); });`;
const CLOSES = `describe('z', () => { it('is innocent', () => {}); after(() => { globalThis.hasBegun = true; }); });`;

const CASES = {
  'kills a later file': [leaves(KILL, 'globalThis.hasBegun'), WAITS, ['crashed', 'passed']],
  'blocks a later file': [leaves('for (;;);', 'globalThis.hasBegun'), WAITS, ['timed-out', 'passed'], ['--timeout=3s']],
  'kills the process as it closes': [
    leaves(`setTimeout(() => { ${KILL} }, 300);`, 'globalThis.hasBegun'),
    CLOSES,
    ['crashed', 'passed'],
  ],
  'is hidden by the crash of a later file': [
    leaves(`throw new Error('thrown late');`, 'false'),
    `it('crashes in company', () => { if (globalThis.hasCompany) ${KILL} });`,
    ['failed', 'passed'],
  ],
};

for (const [name, [first, second, outcomes, args = []]] of Object.entries(CASES)) {
  test(`a file fails whose leftover work ${name}`, async (t) => {
    const box = mochaProject(t, { 'test/a.js': first, 'test/z.js': second });
    const run = await box.run([...IN_TURN, ...args], { exit: 1 });
    assert.deepEqual(Object.values(run.outcomes), outcomes);
    assert.deepEqual([run.report.counts.passed, run.report.counts.failed], [2, 1]);
  });
}

test('only a file that was still at work runs again, and only after a sudden end', async (t) => {
  const box = mochaProject(t, {
    'test/a.js': `it('leaves a timer', () => { trace('a'); setInterval(() => {}, 1000); });`,
    'test/b.js': `it('leaves nothing', () => { trace('b'); });`,
    'test/c.js': `it('may crash', () => { if (process.env.CRASH) ${KILL} });`,
  });
  await box.run([...IN_TURN, '--leak-timeout=100ms']);
  assert.deepEqual(box.traces(), ['a', 'b']);
  box.clearTraces();
  const run = await box.run([...IN_TURN, '--leak-timeout=100ms'], { exit: 1, env: { CRASH: '1' } });
  assert.deepEqual(Object.values(run.outcomes), ['passed', 'passed', 'crashed']);
  assert.deepEqual(box.traces(), ['a', 'b', 'a']);
});

test('a late error of the first round counts under --repeat', async (t) => {
  const box = mochaProject(t, {
    'test/a.js': `it('fails late, once', () => {
      if (fs.existsSync('seen')) return;
      fs.writeFileSync('seen', '');
      setTimeout(() => { throw new Error('thrown late'); }, 400);
    });`,
  });
  const run = await box.run([...IN_TURN, '--repeat=2'], { exit: 1 });
  assert.match(run.files['test/a.js'].reason, /thrown late/);
});
