import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Triage } from '#src/features/watch/edit-classifier.js';

/** Drives a triage as the loop does, on a clock of its own. */
function session(roles = {}) {
  const triage = new Triage(({ path }) => roles[path] ?? 'unknown');
  let now = 0;
  const tick = () => {
    now += 1000;
    return now;
  };
  const note = (path, kind = 'changed') => triage.note({ path, kind, at: tick() });
  const edits = () => triage.take().edits.map(({ path }) => path);
  return {
    triage,
    note,
    edits,
    /** Gives the edits that are left when the run is over. */
    run(during = () => {}, phase = 'tests') {
      triage.ran();
      triage.enter(phase, tick());
      during();
      triage.enter(undefined, tick());
      triage.completed(now);
      return edits();
    },
  };
}

test('what changes while nothing runs is an edit', () => {
  const { run, note, edits } = session({ 'out.txt': 'output' });
  run();
  note('notes.md');
  note('out.txt');
  assert.deepEqual(edits(), ['notes.md', 'out.txt']);
});

test('what a test writes, or what appears with no record of it, starts no run', () => {
  const { run, note, edits } = session({ 'src/generated.js': 'output' });
  const write = (name) => () => {
    assert.deepEqual([note('src/generated.js'), note('log.txt'), note(name, 'added')], [false, false, false]);
  };
  assert.deepEqual(run(write('tmp-1.js')), []);
  assert.deepEqual(run(write('tmp-2.js')), []);
  note('log.txt');
  assert.deepEqual(edits(), []);
});

test('a source that is saved during a run cancels it, time after time', () => {
  const { run, note } = session({ 'data.json': 'input' });
  assert.deepEqual(
    run(() => assert.ok(note('src/first.js'))),
    ['src/first.js'],
  );
  for (let save = 0; save < 10; save++) {
    assert.deepEqual(
      run(() => assert.ok(note('data.json'))),
      ['data.json'],
    );
  }
});

test('an input that every run rewrites is parked until the user acts', () => {
  const { run, note, edits, triage } = session({ 'state.json': 'input' });
  const rounds = [1, 2, 3].map(() => run(() => note('state.json')).length);
  assert.deepEqual(rounds, [1, 1, 0]);
  assert.deepEqual([...triage.parked.keys()], ['state.json']);
  note('src/a.js');
  assert.deepEqual(edits(), ['src/a.js', 'state.json']);
  assert.equal(triage.parked.size, 0);
});

test("a setup's output is none of the user's edits, but a source saved during the setup is", () => {
  const { run, note } = session({ 'dist/used.js': 'input' });
  const build = () => [note('dist/used.js'), note('dist/other.js')];
  assert.deepEqual(run(build, 'setup'), []);
  assert.deepEqual(
    run(() => [build(), note('src/a.ts')], 'setup'),
    ['src/a.ts'],
  );
});
