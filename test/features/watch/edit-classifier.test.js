import assert from 'node:assert/strict';
import { test } from 'node:test';
import { EditClassifier } from '#src/features/watch/edit-classifier.js';

/** Drives a triage as the loop does, on a clock of its own. */
function session(roles = {}) {
  const classifier = new EditClassifier(({ path }) => roles[path] ?? 'unknown');
  let now = 0;
  const tick = () => {
    now += 1000;
    return now;
  };
  const note = (path, kind = 'changed') => classifier.note({ path, kind, at: tick() });
  const edits = () => classifier.take().edits.map(({ path }) => path);
  return {
    classifier,
    note,
    edits,
    /** Gives the edits that are left when the run is over. */
    run(during = () => {}, phase = 'tests') {
      classifier.ran();
      classifier.enter(phase, tick());
      during();
      classifier.enter(undefined, tick());
      classifier.completed(now);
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
  const { run, note, edits, classifier } = session({ 'state.json': 'input' });
  const rounds = [1, 2, 3].map(() => run(() => note('state.json')).length);
  assert.deepEqual(rounds, [1, 1, 0]);
  assert.deepEqual([...classifier.suppressed.keys()], ['state.json']);
  note('src/a.js');
  assert.deepEqual(edits(), ['src/a.js', 'state.json']);
  assert.equal(classifier.suppressed.size, 0);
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
