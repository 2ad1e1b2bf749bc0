import { type FileOutcome, type FileResult, isFailure, type Note } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import { formatDuration, plural } from '../../core/text.js';
import { failedTests, headline } from '../failure/report.js';
import { oneLine } from '../terminal/safe-text.js';
import { type Color, testTitle } from '../view.js';

/** A line of the recap, and those that belong under it. */
export interface Entry {
  readonly text: string;
  readonly aside?: string;
  readonly under?: readonly Entry[];
}

export interface Group {
  readonly title: string;
  /** Such as `3 files`. */
  readonly amount?: string;
  readonly color: Color;
  readonly entries: readonly Entry[];
}

type Naming = (file: FileResult) => string;

const MOST_ENTRIES = 50;
const MOST_UNDER = 10;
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

function atMost(limit: number, entries: readonly Entry[]): readonly Entry[] {
  return entries.length > limit + 1
    ? [...entries.slice(0, limit), { text: `… and ${entries.length - limit} more` }]
    : entries;
}

/** Says each sentence once, with the places that it holds for under it. */
function bySentence(pairs: readonly (readonly [sentence: string, place: string])[], limit: number): Entry[] {
  const places = new Map<string, Entry[]>();
  for (const [sentence, text] of pairs) {
    if (!places.get(sentence)?.push({ text })) places.set(sentence, [{ text }]);
  }
  return [...places].map(([text, under]) => ({ text, under: atMost(limit, under) }));
}

function failedEntry(file: FileResult, name: Naming): Entry {
  const tests = failedTests(file).map((test) => ({
    text: `✗ ${testTitle(test.name)}`,
    aside: headline(test.error?.message ?? ''),
  }));
  return { text: name(file), under: file.reason ? [{ text: oneLine(file.reason) }] : atMost(MOST_UNDER, tests) };
}

/** A file that passed in the end, with what went wrong before. */
function unsteadyEntry(file: FileResult, name: Naming): Entry {
  const failures = new Map<string, string | undefined>(
    file.tests.filter((test) => test.flaky).map((test) => [testTitle(test.name), undefined]),
  );
  for (const test of file.earlier.flatMap((attempt) => attempt.failures)) {
    failures.set(testTitle(test.name), headline(test.error?.message ?? ''));
  }
  const under = [...failures].map(([text, aside]) => ({ text: `~ ${text}`, aside }));
  const aside = file.flaky && file.attempts > 1 ? `passed after ${plural(file.attempts, 'attempt')}` : undefined;
  return { text: name(file), aside, under: atMost(MOST_UNDER, under) };
}

function slowest({ files, durationMs }: RunSummary, name: Naming): Entry[] {
  const ran = files.filter((file) => file.attempts > 0 && !file.cached);
  if (ran.length < 2 || durationMs < NOTICEABLE_MS) return [];
  const top = ran.sort((a, b) => b.durationMs - a.durationMs).slice(0, SLOWEST_FILES);
  const width = Math.max(...top.map((file) => formatDuration(file.durationMs).length));
  return top.map((file) => ({ text: `${formatDuration(file.durationMs).padStart(width)}  ${name(file)}` }));
}

/** What a run leaves to say, by kind. The worst comes last, where the eye rests. */
export function recapGroups(summary: RunSummary, name: Naming): Group[] {
  const { files } = summary;
  const ended = (outcome: FileOutcome): FileResult[] => files.filter((file) => file.outcome === outcome);
  const group = (title: string, color: Color, amount: string | undefined, entries: readonly Entry[]): Group => ({
    title,
    color,
    amount,
    entries: atMost(MOST_ENTRIES, entries),
  });
  const eachFile = (title: string, color: Color, those: FileResult[], entry: typeof failedEntry): Group =>
    group(
      title,
      color,
      plural(those.length, 'file'),
      those.map((file) => entry(file, name)),
    );
  const byReason = (title: string, outcome: FileOutcome, limit: number): Group => {
    const pairs = ended(outcome).map((file) => [oneLine(file.reason ?? 'No reason was given.'), name(file)] as const);
    return group(title, 'yellow', plural(pairs.length, 'file'), bySentence(pairs, limit));
  };
  const testsByReason = (title: string, outcome: 'skipped' | 'todo'): Group => {
    const all = files.flatMap((file) =>
      file.tests.filter((test) => test.outcome === outcome).map((test) => ({ file, test })),
    );
    const pairs = all.map(
      ({ file, test }) =>
        [oneLine(test.reason || 'No reason was given.'), `${name(file)} › ${testTitle(test.name)}`] as const,
    );
    return group(title, 'yellow', plural(all.length, 'test'), atMost(MOST_UNDER, bySentence(pairs, MOST_EXAMPLES)));
  };
  const notes = Object.entries(NOTE_TITLES).map(([kind, title]) => {
    const pairs = files.flatMap((file) =>
      file.notes.filter((note) => note.kind === kind).map((note) => [oneLine(note.message), name(file)] as const),
    );
    return group(title, 'yellow', undefined, bySentence(pairs, kind === 'leak' ? MOST_UNDER : MOST_EXAMPLES));
  });
  const cached = files.filter((file) => file.cached).length;
  const passedAlone = files.filter((file) => file.rerunAlone && !isFailure(file.outcome));

  return [
    group('Slowest', 'cyan', undefined, slowest(summary, name)),
    group(
      'Cached',
      'cyan',
      plural(cached, 'file'),
      cached > 0 ? [{ text: 'Their inputs are unchanged, so their last pass was replayed.' }] : [],
    ),
    testsByReason('To do', 'todo'),
    testsByReason('Skipped', 'skipped'),
    byReason('Skipped', 'skipped', MOST_UNDER),
    ...notes,
    eachFile('Rerun alone: failed in a shared process, passed in their own', 'yellow', passedAlone, unsteadyEntry),
    eachFile(
      'Flaky',
      'yellow',
      files.filter((file) => file.flaky),
      unsteadyEntry,
    ),
    byReason('Not run', 'not-run', MOST_EXAMPLES),
    eachFile('Timed out', 'red', ended('timed-out'), failedEntry),
    eachFile('Crashed', 'red', ended('crashed'), failedEntry),
    eachFile('Failed', 'red', ended('failed'), failedEntry),
  ].filter(({ entries }) => entries.length > 0);
}
