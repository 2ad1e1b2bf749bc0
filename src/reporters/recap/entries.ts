import type { FileResult } from '../../core/results.js';
import { failedTests } from '../failure/failed-tests.js';
import { headline } from '../failure/headline.js';
import { oneLine } from '../terminal/safe-text.js';
import { testTitle } from '../view.js';

/** A line of the recap, and those that belong under it. */
export interface Entry {
  readonly text: string;
  readonly aside?: string;
  readonly under?: readonly Entry[];
}

export type Remark = readonly [sentence: string | undefined, place: string];

export const MOST_ENTRIES = 50;
export const MOST_UNDER = 10;

export function atMost(limit: number, entries: readonly Entry[]): readonly Entry[] {
  if (entries.length <= limit + 1) return entries;
  return [...entries.slice(0, limit), { text: `… and ${entries.length - limit} more` }];
}

/** Says each sentence once, with so many of its places under it. Places that have none come last. */
export function bySentence(remarks: readonly Remark[], limit: number): Entry[] {
  const places = new Map<string, Entry[]>();
  for (const [sentence = '', text] of remarks) {
    if (!places.get(sentence)?.push({ text })) places.set(sentence, [{ text }]);
  }
  const said = [...places].flatMap(([text, under]) =>
    text ? { text: oneLine(text), under: atMost(limit, under) } : [],
  );
  return [...atMost(MOST_ENTRIES, said), ...atMost(limit, places.get('') ?? [])];
}

export function whyItFailed(file: FileResult): Omit<Entry, 'text'> {
  const tests = failedTests(file).map(({ name, error }) => ({
    text: `✗ ${testTitle(name)}`,
    // TAP names a test by its assertion's message.
    aside: error?.message === name.at(-1) ? '' : headline(error),
  }));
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

export function whyAlone(file: FileResult): Omit<Entry, 'text'> {
  return { aside: 'failed in a shared process, and passed in its own', under: whatFailedBefore(file) };
}

export function whyFlaky(file: FileResult): Omit<Entry, 'text'> {
  return { aside: file.attempts > 1 ? `passed in ${file.attempts} attempts` : '', under: whatFailedBefore(file) };
}
