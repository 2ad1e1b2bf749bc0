// Stacks and messages hold absolute paths, which mean nothing in another checkout.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { EarlierAttempt, FileResult, TestError, TestResult } from './results.js';

export type Rewrite = (text: string) => string;

const ROOT_PATH = '<paralane:root>/';
const ROOT_URL = '<paralane:root-url>/';

function formsOf(root: string): { folder: string; url: string } {
  const folder = path.join(root, path.sep);
  return { folder, url: pathToFileURL(folder).href };
}

/** Puts a placeholder for the project root. */
export function rootToPlaceholder(root: string): Rewrite {
  const { folder, url } = formsOf(root);
  // A root of /app must not match in /usr/src/app/.
  const atStartOfPath = new RegExp(`(?<![\\w./\\\\-])${folder.replace(/[.*+?^${}()|[\]\\]/g, '\\$&')}(?!/)`, 'g');
  return (text) => text.replaceAll(url, ROOT_URL).replace(atStartOfPath, ROOT_PATH);
}

/** Puts this project root for the placeholder. */
export function placeholderToRoot(root: string): Rewrite {
  const { folder, url } = formsOf(root);
  return (text) => text.replaceAll(ROOT_URL, () => url).replaceAll(ROOT_PATH, () => folder);
}

/** Test names and both sides of a comparison are the user's data, and stay as they are. */
export function rewriteResult(result: FileResult, rewrite: Rewrite): FileResult {
  const error = (one: TestError): TestError => ({
    ...one,
    message: rewrite(one.message),
    stack: one.stack && rewrite(one.stack),
  });
  const test = (one: TestResult): TestResult => (one.error ? { ...one, error: error(one.error) } : one);
  return {
    ...result,
    reason: result.reason && rewrite(result.reason),
    tests: result.tests.map(test),
    errors: result.errors.map(error),
    notes: result.notes.map((note) => ({ ...note, message: rewrite(note.message) })),
    output: rewrite(result.output),
    backtrace: result.backtrace && rewrite(result.backtrace),
    earlier: result.earlier.map((attempt) => ({
      ...attempt,
      reason: attempt.reason && rewrite(attempt.reason),
      failures: attempt.failures.map(test),
    })),
  };
}

/** Moves a result to its place among the pipelines of all machines, and on their common clock. */
export function shiftResult(result: FileResult, by: { readonly pipelines: number; readonly ms: number }): FileResult {
  const shift = <Try extends FileResult | EarlierAttempt>(one: Try): Try =>
    one.pipeline === 0 ? one : { ...one, pipeline: one.pipeline + by.pipelines, startMs: one.startMs + by.ms };
  return { ...shift(result), earlier: result.earlier.map(shift) };
}
