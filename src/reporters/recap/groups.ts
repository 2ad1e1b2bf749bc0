import type { FileOutcome, FileResult, Note, TestOutcome } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import { formatDuration, plural } from '../../core/text.js';
import { isExcused } from '../failure/failed-tests.js';
import { type Color, testTitle } from '../view.js';
import {
  atMost,
  byMessage,
  type Entry,
  MAX_CHILDREN,
  MAX_ENTRIES,
  type Remark,
  whyFlaky,
  whyItFailed,
  whyRerunAlone,
} from './entries.js';

export interface Group {
  readonly title: string;
  /** The count beside the title, such as `3 files`. */
  readonly amount?: string;
  readonly color: Color;
  readonly entries: readonly Entry[];
}

type FileNamer = (file: FileResult) => string;

const MAX_EXAMPLES = 3;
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

function slowest({ files, durationMs }: RunSummary, name: FileNamer): Group {
  const ran = files.filter((file) => file.attempts > 0 && !file.cached);
  const isShown = ran.length > 1 && durationMs >= NOTICEABLE_MS;
  const top = ran.sort((a, b) => b.durationMs - a.durationMs).slice(0, isShown ? SLOWEST_FILES : 0);
  const width = Math.max(...top.map((file) => formatDuration(file.durationMs).length));
  const entries = top.map((file) => ({ text: `${formatDuration(file.durationMs).padStart(width)}  ${name(file)}` }));
  return { title: 'Slowest', color: 'cyan', entries };
}

function cached(files: readonly FileResult[]): Group {
  const count = files.filter((file) => file.cached).length;
  const entries = count > 0 ? [{ text: 'Their inputs are unchanged, so their last pass was replayed.' }] : [];
  return { title: 'Cached', color: 'cyan', amount: plural(count, 'file'), entries };
}

function fileGroups(files: readonly FileResult[], name: FileNamer): Group[] {
  const group = (title: string, color: Color, members: FileResult[], describe: typeof whyItFailed): Group => {
    const entries = members.map((file) => ({ text: name(file), ...describe(file) }));
    return { title, color, amount: plural(entries.length, 'file'), entries: atMost(MAX_ENTRIES, entries) };
  };
  const endedAs = (outcome: FileOutcome): FileResult[] =>
    files.filter((file) => file.outcome === outcome && !isExcused(file));
  const [alone, flaky] = [endedAs('passed').filter((file) => file.rerunAlone), files.filter((file) => file.flaky)];
  return [
    group('Rerun alone', 'yellow', alone, whyRerunAlone),
    group('Flaky', 'yellow', flaky, whyFlaky),
    group('Quarantined', 'yellow', files.filter(isExcused), whyItFailed),
    group('Timed out', 'red', endedAs('timed-out'), whyItFailed),
    group('Crashed', 'red', endedAs('crashed'), whyItFailed),
    group('Failed', 'red', endedAs('failed'), whyItFailed),
  ];
}

function testsByReason(title: string, outcome: TestOutcome, files: readonly FileResult[], name: FileNamer): Group {
  const remarks = files.flatMap((file) =>
    file.tests
      .filter((test) => test.outcome === outcome)
      .map((test): Remark => [test.reason, `${name(file)} › ${testTitle(test.name)}`]),
  );
  return { title, color: 'yellow', amount: plural(remarks.length, 'test'), entries: byMessage(remarks, MAX_EXAMPLES) };
}

function filesByReason(title: string, outcome: FileOutcome, files: readonly FileResult[], name: FileNamer): Group {
  const remarks = files.filter((file) => file.outcome === outcome).map((file): Remark => [file.reason, name(file)]);
  const entries = byMessage(remarks, outcome === 'skipped' ? MAX_CHILDREN : MAX_EXAMPLES);
  return { title, color: 'yellow', amount: plural(remarks.length, 'file'), entries };
}

function noteGroups(files: readonly FileResult[], name: FileNamer): Group[] {
  const notes = files.flatMap((file) => file.notes.map((note) => ({ ...note, file })));
  return Object.entries(NOTE_TITLES).map(([kind, title]) => {
    const remarks = notes.filter((note) => note.kind === kind).map((note): Remark => [note.message, name(note.file)]);
    const entries = byMessage(remarks, kind === 'deprecation' ? MAX_EXAMPLES : MAX_CHILDREN);
    return { title, color: 'yellow', entries };
  });
}

/** The sections of the recap. The most serious come last, as the end of a log is read first. */
export function recapGroups(summary: RunSummary, name: FileNamer): Group[] {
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
