// The filters of the form FILE:LINE.
import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import { isInside } from '../../core/paths.js';
import type { TestFile } from '../../core/test-file.js';
import { UsageError } from '../../core/usage-error.js';
import { readLineFilter } from '../../plan/filters.js';
import { callsIn, targetAt } from './calls.js';

const BY_NAME = 'Select the test by name, with -t.';

export function noTestAt(file: TestFile, line: number): UsageError {
  return new UsageError(`No test or suite encloses ${file.path}:${line}.`, {
    hint: `See the file's tests with: paralane list --tests ${file.path}`,
  });
}

/** Gives a `selection` to a file that the filters name only with lines. `runner` is set if that can't obey one. */
export function withLines(
  file: TestFile,
  { filters, cwd }: Pick<Config, 'filters' | 'cwd'>,
  runner?: string,
): TestFile {
  const lines = filters.flatMap((filter) => {
    const read = readLineFilter(filter, cwd);
    return read && fs.realpathSync.native(read.file) === fs.realpathSync.native(file.absolutePath) ? read.line : [];
  });
  const isNamedWhole = (filter: string): boolean =>
    isInside(path.resolve(cwd, filter), file.absolutePath) || file.path.toLowerCase().includes(filter.toLowerCase());
  if (lines.length === 0 || filters.some(isNamedWhole)) return file;
  if (runner) throw new UsageError(`${runner} can't run the test at a line of ${file.path}.`, { hint: BY_NAME });
  // PHP's host finds the method at a line by reflection.
  if (file.path.endsWith('.php'))
    return { ...file, selection: { kind: 'lines', targets: lines.map((line) => ({ line, calls: [] })) } };
  const calls = callsIn(file.absolutePath);
  if (!calls) {
    throw new UsageError(`${file.path} can't be parsed as JavaScript or TypeScript, so a line selects nothing.`, {
      hint: BY_NAME,
    });
  }
  const targets = lines.map((line) => targetAt(calls, line));
  const outside = targets.find((target) => target.calls.length === 0);
  if (outside) throw noTestAt(file, outside.line);
  return { ...file, selection: { kind: 'lines', targets } };
}
