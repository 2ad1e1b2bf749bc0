import { groupBy } from '../../core/group-by.js';
import { type FileResult, failedInParts } from '../../core/results.js';
import { failedTests } from '../failure/failed-tests.js';
import { headline } from '../failure/headline.js';
import { oneLine } from '../terminal/safe-text.js';
import { testTitle } from '../view.js';

/** A line of the recap, and those that belong under it. */
export interface Entry {
  readonly text: string;
  readonly aside?: string;
  readonly children?: readonly Entry[];
}

/** A reason or a note, and the file or test that it is about. */
export type Remark = readonly [message: string | undefined, subject: string];

export const MAX_ENTRIES = 50;
export const MAX_CHILDREN = 10;

export function atMost(limit: number, entries: readonly Entry[]): readonly Entry[] {
  if (entries.length <= limit + 1) return entries;
  return [...entries.slice(0, limit), { text: `… and ${entries.length - limit} more` }];
}

/** Lists each message once, with up to `limit` of its subjects under it. Subjects without a message come last. */
export function byMessage(remarks: readonly Remark[], limit: number): Entry[] {
  const groups = groupBy(remarks, ([message = '']) => message);
  const subjects = (message: string) => atMost(limit, groups.get(message)?.map(([, text]) => ({ text })) ?? []);
  const entries = [...groups.keys()].filter(Boolean).map((text) => ({ text: oneLine(text), children: subjects(text) }));
  return [...atMost(MAX_ENTRIES, entries), ...subjects('')];
}

export function whyItFailed(file: FileResult): Omit<Entry, 'text'> {
  const tests = failedTests(file).map(({ name, error }) => ({
    text: `✗ ${testTitle(name)}`,
    // In TAP, a test's name is its assertion's message, which needn't be shown twice.
    aside: error?.message === name.at(-1) ? '' : headline(error),
  }));
  return { children: file.reason ? [{ text: oneLine(file.reason) }] : atMost(MAX_CHILDREN, tests) };
}

function whatFailedBefore(file: FileResult): readonly Entry[] {
  const failures = [...file.tests.filter((test) => test.flaky), ...file.earlier.flatMap((attempt) => attempt.failures)];
  const byName = new Map(failures.map((test) => [testTitle(test.name), headline(test.error)]));
  const entries = Array.from(byName, ([title, aside]) => ({ text: `~ ${title}`, aside }));
  return atMost(MAX_CHILDREN, entries);
}

export function whyRerunAlone(file: FileResult): Omit<Entry, 'text'> {
  const aside = failedInParts(file)
    ? "can't be split, and passed whole"
    : 'failed in a shared process, and passed in its own';
  return { aside, children: whatFailedBefore(file) };
}

export function whyFlaky(file: FileResult): Omit<Entry, 'text'> {
  return { aside: file.attempts > 1 ? `passed in ${file.attempts} attempts` : '', children: whatFailedBefore(file) };
}
