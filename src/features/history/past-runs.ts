// The notable tests of the last runs. Each run has a file of its own, so that concurrent runs never meet.
import fs from 'node:fs';
import { type FileResult, fullName, type TestName, type TestResult } from '../../core/results.js';
import { writeAtomically } from '../../storage/atomic-write.js';
import * as is from '../../storage/shape.js';
import { ensureStateFolder, statePath } from '../../storage/state-folder.js';

const FOLDER = 'runs';
const VERSION = 1;
const MAX_RUNS = 50;
/** Of each run, this many tests are kept of the slowest, of the flaky and of the failed. */
const MAX_TESTS = 100;
const MAX_NAME_LENGTH = 300;

export interface PastTest {
  readonly path: string;
  readonly name: TestName;
  /** `flaky` is a pass after a failure in the same run. */
  readonly outcome: 'passed' | 'flaky' | 'failed';
  readonly durationMs: number;
}

export interface PastRun {
  readonly version: typeof VERSION;
  readonly startedAt: number;
  readonly tests: readonly PastTest[];
}

const pastRun = is.object<PastRun>({
  version: is.oneOf(VERSION),
  startedAt: is.integer(0, 8.64e15),
  tests: is.array(
    is.object<PastTest>({
      path: is.string,
      name: is.array(is.string),
      outcome: is.oneOf('passed', 'flaky', 'failed'),
      durationMs: is.number,
    }),
  ),
});

/** The oldest first. */
function runFiles(root: string): string[] {
  const folder = statePath(root, FOLDER);
  const names = fs.existsSync(folder) ? fs.readdirSync(folder).filter((name) => name.endsWith('.json')) : [];
  return names.sort().map((name) => statePath(root, FOLDER, name));
}

function testsOf({ path, tests, earlier, outcome }: FileResult): PastTest[] {
  const past = ({ name, durationMs }: TestResult, as: PastTest['outcome']): PastTest => ({
    path,
    name,
    outcome: as,
    durationMs,
  });
  const failures = outcome === 'passed' ? earlier.flatMap((attempt) => attempt.failures) : [];
  const failedBefore = new Map(failures.map((test) => [fullName(test.name), test]));
  const ran = tests.flatMap((test) => {
    if (test.outcome !== 'passed') return test.outcome === 'failed' ? past(test, 'failed') : [];
    return past(
      test,
      (failedBefore.size > 0 && failedBefore.delete(fullName(test.name))) || test.flaky ? 'flaky' : 'passed',
    );
  });
  // What is left failed outside the tests, or in a test that the last attempt didn't have.
  return [...ran, ...[...failedBefore.values()].map((test) => past(test, 'flaky'))];
}

export function saveRun(root: string, startedAt: number, files: readonly FileResult[]): void {
  const all = files.filter((file) => !file.cached).flatMap(testsOf);
  if (all.length === 0) return;
  all.sort((a, b) => b.durationMs - a.durationMs);
  const tests = ['passed', 'flaky', 'failed']
    .flatMap((outcome) => all.filter((test) => test.outcome === outcome).slice(0, MAX_TESTS))
    .map((test) => {
      const name = test.name.map((part) => part.slice(0, MAX_NAME_LENGTH));
      return { ...test, name, durationMs: Math.round(test.durationMs) };
    });
  try {
    ensureStateFolder(root);
    const run: PastRun = { version: VERSION, startedAt, tests };
    writeAtomically(statePath(root, FOLDER, `${startedAt}-${process.pid}.json`), JSON.stringify(run));
    for (const file of runFiles(root).slice(0, -MAX_RUNS)) fs.rmSync(file, { force: true });
  } catch {
    // A checkout that can't be written has no history, and runs just as well.
  }
}

/** The oldest first. A damaged run, or one of a later format, is left out. */
export function readRuns(root: string): PastRun[] {
  return runFiles(root)
    .slice(-MAX_RUNS)
    .flatMap((file) => is.readAs(pastRun, file) ?? []);
}
