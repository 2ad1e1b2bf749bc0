import type { FileOutcome, FileResult, Note, TestOutcome } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import { formatDuration, plural } from '../../core/text.js';
import { type Color, testTitle } from '../view.js';
import {
  atMost,
  bySentence,
  type Entry,
  MOST_ENTRIES,
  MOST_UNDER,
  type Remark,
  whyAlone,
  whyFlaky,
  whyItFailed,
} from './entries.js';

export interface Group {
  readonly title: string;
  /** Such as `3 files`. */
  readonly amount?: string;
  readonly color: Color;
  readonly entries: readonly Entry[];
}

interface FileKind extends Pick<Group, 'title' | 'color'> {
  holds(file: FileResult): boolean;
  describe(file: FileResult): Omit<Entry, 'text'>;
}

type Naming = (file: FileResult) => string;

const MOST_EXAMPLES = 3;
const SLOWEST_FILES = 3;
/** A run that is over this soon has no file worth calling slow. */
const NOTICEABLE_MS = 500;

const NOTE_TITLES: Readonly<Record<Note['kind'], string>> = {
  deprecation: 'Deprecations',
  warning: 'Warnings',
  risky: 'Risky',
  incomplete: 'Incomplete',
  leak: 'Leaks',
};

const FILE_KINDS: readonly FileKind[] = [
  {
    title: 'Rerun alone',
    color: 'yellow',
    holds: (file) => file.rerunAlone && file.outcome === 'passed',
    describe: whyAlone,
  },
  { title: 'Flaky', color: 'yellow', holds: (file) => file.flaky, describe: whyFlaky },
  { title: 'Timed out', color: 'red', holds: (file) => file.outcome === 'timed-out', describe: whyItFailed },
  { title: 'Crashed', color: 'red', holds: (file) => file.outcome === 'crashed', describe: whyItFailed },
  { title: 'Failed', color: 'red', holds: (file) => file.outcome === 'failed', describe: whyItFailed },
];

function slowest({ files, durationMs }: RunSummary, name: Naming): Group {
  const ran = files.filter((file) => file.attempts > 0 && !file.cached);
  const isWorthIt = ran.length > 1 && durationMs >= NOTICEABLE_MS;
  const top = ran.sort((a, b) => b.durationMs - a.durationMs).slice(0, isWorthIt ? SLOWEST_FILES : 0);
  const width = Math.max(...top.map((file) => formatDuration(file.durationMs).length));
  const entries = top.map((file) => ({ text: `${formatDuration(file.durationMs).padStart(width)}  ${name(file)}` }));
  return { title: 'Slowest', color: 'cyan', entries };
}

function cached(files: readonly FileResult[]): Group {
  const count = files.filter((file) => file.cached).length;
  const entries = count > 0 ? [{ text: 'Their inputs are unchanged, so their last pass was replayed.' }] : [];
  return { title: 'Cached', color: 'cyan', amount: plural(count, 'file'), entries };
}

function fileGroups(files: readonly FileResult[], name: Naming): Group[] {
  return FILE_KINDS.map(({ title, color, holds, describe }) => {
    const entries = files.filter(holds).map((file) => ({ text: name(file), ...describe(file) }));
    return { title, color, amount: plural(entries.length, 'file'), entries: atMost(MOST_ENTRIES, entries) };
  });
}

function testsByReason(title: string, outcome: TestOutcome, files: readonly FileResult[], name: Naming): Group {
  const remarks = files.flatMap((file) =>
    file.tests
      .filter((test) => test.outcome === outcome)
      .map((test): Remark => [test.reason, `${name(file)} › ${testTitle(test.name)}`]),
  );
  return {
    title,
    color: 'yellow',
    amount: plural(remarks.length, 'test'),
    entries: bySentence(remarks, MOST_EXAMPLES),
  };
}

function filesByReason(title: string, outcome: FileOutcome, files: readonly FileResult[], name: Naming): Group {
  const remarks = files.filter((file) => file.outcome === outcome).map((file): Remark => [file.reason, name(file)]);
  const entries = bySentence(remarks, outcome === 'skipped' ? MOST_UNDER : MOST_EXAMPLES);
  return { title, color: 'yellow', amount: plural(remarks.length, 'file'), entries };
}

function noteGroups(files: readonly FileResult[], name: Naming): Group[] {
  const notes = files.flatMap((file) => file.notes.map((note) => ({ ...note, file })));
  return Object.entries(NOTE_TITLES).map(([kind, title]) => {
    const remarks = notes.filter((note) => note.kind === kind).map((note): Remark => [note.message, name(note.file)]);
    return {
      title,
      color: 'yellow',
      entries: bySentence(remarks, kind === 'deprecation' ? MOST_EXAMPLES : MOST_UNDER),
    };
  });
}

/** What a run leaves to say, by kind. The worst comes last, where the eye rests. */
export function recapGroups(summary: RunSummary, name: Naming): Group[] {
  const { files } = summary;
  return [
    slowest(summary, name),
    cached(files),
    testsByReason('To do', 'todo', files, name),
    testsByReason('Skipped', 'skipped', files, name),
    filesByReason('Skipped', 'skipped', files, name),
    filesByReason('Not run', 'not-run', files, name),
    ...noteGroups(files, name),
    ...fileGroups(files, name),
  ].filter(({ entries }) => entries.length > 0);
}
