// A file that runs in parts: its jobs, the proof that the parts ran each test exactly once, and their merge.
import type { Outline } from '../core/protocol/selection.js';
import { fullName, type TestName } from '../core/results.js';
import { type Attempt, type Job, SplitFile } from './job.js';

/**
 * Replaces each job of a split file with those of its parts. Where the queue has the longest file first, a part
 * moves back to the place that its own length gives it.
 */
export function expandParts(jobs: readonly Job[], keepOrder: boolean): Job[] {
  const queue: Job[] = [];
  let waiting: Job[] = [];
  const lengthOf = (job: Job | undefined): number => job?.file.expectedMs ?? 0;
  for (const job of jobs) {
    while (waiting.length > 0 && lengthOf(waiting[0]) >= lengthOf(job)) queue.push(waiting.shift() as Job);
    const own = job.file.parts ? new SplitFile(job).parts : [job];
    if (keepOrder || own.length === 1 || job.file.expectedMs === undefined) queue.push(...own);
    else waiting = [...waiting, ...own].sort((a, b) => lengthOf(b) - lengthOf(a));
  }
  return [...queue, ...waiting];
}

const keyOf = (name: TestName): string => JSON.stringify(name);

/** Whether a part has one result for each test that it selected, and no other results than those of their subtests. */
function ranItsSelection({ tests: results }: Attempt, { tests, selected }: Outline): boolean {
  const owed = new Map<string, number>();
  for (const key of selected.map((position) => keyOf(tests[position] ?? []))) owed.set(key, (owed.get(key) ?? 0) + 1);
  for (const { name } of results) {
    const count = owed.get(keyOf(name)) ?? 0;
    if (count > 0) owed.set(keyOf(name), count - 1);
    else if (!name.some((_, length) => owed.has(keyOf(name.slice(0, length))))) return false;
  }
  return [...owed.values()].every((count) => count === 0);
}

/** Why these parts don't stand for the whole file, or `undefined` if they do. */
export function splitProblem(parts: readonly Attempt[]): string | undefined {
  const failed = parts.find(({ outcome }) => outcome !== 'passed');
  if (failed) {
    const test = failed.tests.find(({ outcome }) => outcome === 'failed');
    return failed.reason ?? `The test "${fullName(test?.name ?? [])}" failed in a part.`;
  }
  const outlines = parts.flatMap((part) => (part.outlines.length === 1 ? part.outlines : []));
  if (outlines.length < parts.length) return 'Its runner did not give one list of its tests.';
  if (new Set(outlines.map(({ tests }) => JSON.stringify(tests))).size > 1) {
    return 'The parts disagree on what tests there are.';
  }
  const selected = outlines.flatMap((outline) => outline.selected);
  const isPartition = selected.length === outlines[0]?.tests.length && selected.every((position, i) => position === i);
  if (!isPartition || !parts.every((part, i) => ranItsSelection(part, outlines[i] as Outline))) {
    return 'The parts did not run each test exactly once.';
  }
  // Snapshots are numbered by test name, so in a later part a namesake would be compared with the first one's.
  const names = parts.flatMap((part) => part.snapshotUse?.names ?? []);
  return new Set(names).size < names.length ? 'Tests of the same name have snapshots in different parts.' : undefined;
}

/** Whether the file has snapshots to write, or obsolete ones. Only a run of the whole file can deal with either. */
export function hasSnapshotChanges(parts: readonly Attempt[]): boolean {
  const uses = parts.flatMap((part) => part.snapshotUse ?? []);
  const unchecked = uses.map((use) => new Set(use.unchecked));
  const isObsolete = (key: string): boolean => unchecked.every((keys) => keys.has(key));
  return uses.some((use) => use.needsWrite) || uses[0]?.unchecked.some(isObsolete) === true;
}

/** The parts as one attempt, which fails if there is a `problem`. Its duration is what the file would take whole. */
export function mergeParts(parts: readonly Attempt[], problem: string | undefined): Attempt {
  const sum = (value: (part: Attempt) => number): number => parts.reduce((total, part) => total + value(part), 0);
  const first = parts.reduce((earliest, part) => (part.startMs < earliest.startMs ? part : earliest));
  const startupMs = Math.min(...parts.map((part) => part.startupMs));
  const windDownMs = Math.max(...parts.map((part) => part.windDownMs));
  const notes = new Map(parts.flatMap((part) => part.notes).map((note) => [`${note.kind} ${note.message}`, note]));
  const outputs = parts.map((part) => part.output).filter(Boolean);
  return {
    ...first,
    outcome: problem ? 'failed' : 'passed',
    reason: problem,
    tests: parts.flatMap((part) => part.tests),
    errors: parts.flatMap((part) => part.errors),
    notes: [...notes.values()],
    output: outputs.join('\n'),
    artifacts: parts.flatMap((part) => part.artifacts),
    stopsRun: parts.some((part) => part.stopsRun),
    startupMs,
    windDownMs,
    durationMs: startupMs + windDownMs + sum((part) => part.durationMs - part.startupMs - part.windDownMs),
    sleptMs: sum((part) => part.sleptMs),
    cpuMs: sum((part) => part.cpuMs ?? 0) || undefined,
    parts,
  };
}
