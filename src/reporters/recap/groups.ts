import type { FileResult, Note } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import { formatDuration, plural } from '../../core/text.js';
import { failedTests } from '../failure/causes.js';
import { headline } from '../failure/headline.js';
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
type Remark = readonly [sentence: string | undefined, place: string];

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
  if (entries.length <= limit + 1) return entries;
  return [...entries.slice(0, limit), { text: `… and ${entries.length - limit} more` }];
}

/** Says each sentence once, with so many of its places under it. Places that have none come last. */
function bySentence(remarks: readonly Remark[], limit: number): Entry[] {
  const places = new Map<string, Entry[]>();
  for (const [sentence = '', text] of remarks) {
    if (!places.get(sentence)?.push({ text })) places.set(sentence, [{ text }]);
  }
  const said = [...places].flatMap(([text, under]) =>
    text ? { text: oneLine(text), under: atMost(limit, under) } : [],
  );
  return [...atMost(MOST_ENTRIES, said), ...atMost(limit, places.get('') ?? [])];
}

function whyItFailed(file: FileResult): Omit<Entry, 'text'> {
  const tests = failedTests(file).map((test) => ({ text: `✗ ${testTitle(test.name)}`, aside: headline(test.error) }));
  return { under: file.reason ? [{ text: oneLine(file.reason) }] : atMost(MOST_UNDER, tests) };
}

function whatFailedBefore(file: FileResult): readonly Entry[] {
  const failures = [...file.tests.filter((test) => test.flaky), ...file.earlier.flatMap((attempt) => attempt.failures)];
  const byName = new Map(failures.map((test) => [testTitle(test.name), headline(test.error)]));
  return atMost(
    MOST_UNDER,
    Array.from(byName, ([title, aside]) => ({ text: `~ ${title}`, aside })),
  );
}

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

/** What a run leaves to say, by kind. The worst comes last, where the eye rests. */
export function recapGroups(summary: RunSummary, name: Naming): Group[] {
  const { files } = summary;
  const ended = (outcome: FileResult['outcome']): FileResult[] => files.filter((file) => file.outcome === outcome);

  function eachFile(title: string, color: Color, those: FileResult[], describe: typeof whyItFailed): Group {
    const entries = those.map((file) => ({ text: name(file), ...describe(file) }));
    return { title, color, amount: plural(those.length, 'file'), entries: atMost(MOST_ENTRIES, entries) };
  }
  function remarks(title: string, noun: string | undefined, limit: number, of: (file: FileResult) => Remark[]): Group {
    const all = files.flatMap(of);
    return { title, color: 'yellow', amount: noun && plural(all.length, noun), entries: bySentence(all, limit) };
  }
  const ofFiles =
    (outcome: FileResult['outcome']) =>
    (file: FileResult): Remark[] =>
      file.outcome === outcome ? [[file.reason, name(file)]] : [];
  const ofTests =
    (outcome: 'skipped' | 'todo') =>
    (file: FileResult): Remark[] =>
      file.tests
        .filter((test) => test.outcome === outcome)
        .map((test) => [test.reason, `${name(file)} › ${testTitle(test.name)}`]);
  const ofNotes =
    (kind: string) =>
    (file: FileResult): Remark[] =>
      file.notes.filter((note) => note.kind === kind).map((note) => [note.message, name(file)]);

  return [
    slowest(summary, name),
    cached(files),
    remarks('To do', 'test', MOST_EXAMPLES, ofTests('todo')),
    remarks('Skipped', 'test', MOST_EXAMPLES, ofTests('skipped')),
    remarks('Skipped', 'file', MOST_UNDER, ofFiles('skipped')),
    ...Object.entries(NOTE_TITLES).map(([kind, title]) =>
      remarks(title, undefined, kind === 'deprecation' ? MOST_EXAMPLES : MOST_UNDER, ofNotes(kind)),
    ),
    eachFile(
      'Rerun alone',
      'yellow',
      ended('passed').filter((file) => file.rerunAlone),
      (file) => ({
        aside: 'failed in a shared process, and passed in its own',
        under: whatFailedBefore(file),
      }),
    ),
    eachFile(
      'Flaky',
      'yellow',
      files.filter((file) => file.flaky),
      (file) => ({
        aside: file.attempts > 1 ? `passed in ${file.attempts} attempts` : undefined,
        under: whatFailedBefore(file),
      }),
    ),
    remarks('Not run', 'file', MOST_EXAMPLES, ofFiles('not-run')),
    eachFile('Timed out', 'red', ended('timed-out'), whyItFailed),
    eachFile('Crashed', 'red', ended('crashed'), whyItFailed),
    eachFile('Failed', 'red', ended('failed'), whyItFailed),
  ].filter(({ entries }) => entries.length > 0);
}
