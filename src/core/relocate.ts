// Stacks and messages hold absolute paths, which mean nothing in another checkout.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { FileResult, Placement, TestError, TestResult } from './results.js';

export type Rewrite = (text: string) => string;

const ROOT_PATH = '<paralane:root>/';
const ROOT_URL = '<paralane:root-url>/';

function formsOf(root: string): { folder: string; url: string } {
  const folder = path.join(root, path.sep);
  return { folder, url: pathToFileURL(folder).href };
}

/** Replaces the project root with a placeholder. */
export function rootToPlaceholder(root: string): Rewrite {
  const { folder, url } = formsOf(root);
  const start = folder.replace(/[.*+?^${}()|[\]\\]/g, (sign) => (sign === path.sep ? '[\\\\/]' : `\\${sign}`));
  // A root of /app must not match in /usr/src/app/.
  const pathBelowRoot = new RegExp(`(?<![\\w./\\\\-])${start}(?!/)([\\w.\\\\-]*)`, 'g');
  // Tools on Windows write either slash, and the result may be read on any system.
  const portable = (_: string, rest: string): string => ROOT_PATH + rest.replaceAll(path.sep, '/');
  return (text) => text.replaceAll(url, ROOT_URL).replace(pathBelowRoot, portable);
}

/** Replaces the placeholder with this project root. */
export function placeholderToRoot(root: string): Rewrite {
  const { folder, url } = formsOf(root);
  return (text) => text.replaceAll(ROOT_URL, () => url).replaceAll(ROOT_PATH, () => folder);
}

/** Rewrites the paths in a result. Test names and compared values are the user's data, and stay as they are. */
export function rewriteResult(result: FileResult, rewrite: Rewrite): FileResult {
  const error = (one: TestError): TestError => ({
    ...one,
    message: rewrite(one.message),
    stack: one.stack && rewrite(one.stack),
    ...(one.cause && { cause: error(one.cause) }),
  });
  const test = (one: TestResult): TestResult => ({
    ...one,
    ...(one.error && { error: error(one.error) }),
    ...(one.output && { output: rewrite(one.output) }),
  });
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

/** Renumbers a result's pipelines among those of all machines, and moves its times onto their common clock. */
export function shiftResult(result: FileResult, by: { readonly pipelines: number; readonly ms: number }): FileResult {
  const shift = <Timed extends Placement & Pick<FileResult, 'parts'>>(one: Timed): Timed => {
    const [pipeline, startMs] = [one.pipeline + by.pipelines, one.startMs + by.ms];
    return one.pipeline === 0 ? one : { ...one, pipeline, startMs, ...(one.parts && { parts: one.parts.map(shift) }) };
  };
  return { ...shift(result), earlier: result.earlier.map(shift) };
}
