import type { Listener } from '../../core/events.js';
import { type FileResult, isFailure, type TestName } from '../../core/results.js';
import { runnerNamed } from '../../runners/registry.js';
import type { RerunCommand } from '../recap/recap.js';
import type { Printer } from '../terminal/printer.js';
import type { View } from '../view.js';
import { failedTests } from './failed-tests.js';

/** With more failed tests than this, the recap's command for the whole file serves better. */
const MAX_TESTS = 3;

const isInside = (name: TestName, outer: TestName): boolean => outer.every((word, depth) => word === name[depth]);

/** A pattern for `-t` that selects a file's failed tests, unless they are all of its tests or can't be named. */
export function failedTestsPattern(file: FileResult): string | undefined {
  const failed = failedTests(file).map(({ name }) => name);
  // A subtest runs only if its parent is selected.
  const outermost = failed.filter(
    (name) => !failed.some((outer) => outer.length < name.length && isInside(name, outer)),
  );
  const others = file.tests.filter(({ name }) => !outermost.some((outer) => isInside(name, outer)));
  const titles = [...new Set(outermost.map((name) => name.at(-1) ?? ''))];
  const isNoTest = (title: string): boolean => title === file.path || /^$|^"[\w ]+" hook\b|\p{Cc}/u.test(title);
  if (others.length === 0 || titles.length > MAX_TESTS || titles.some(isNoTest)) return undefined;
  const patterns = titles.map((title) => {
    const startsAnother = others.some(({ name }) => name.at(-1)?.includes(title) && !name.at(-1)?.endsWith(title));
    return title.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&') + (startsAnother ? '$' : '');
  });
  return patterns.join('|') || undefined;
}

/** Prints, under a failure, the command that runs only the tests that failed. */
export function rerunTest(printer: Printer, { palette }: View, rerunCommand: RerunCommand): Listener {
  let suites: readonly string[] = [];
  return (event) => {
    if (event.type === 'run-started') {
      // The pattern is JavaScript's kind of regular expression.
      const takesPattern = (runner: string): boolean =>
        Boolean(runnerNamed(runner)?.selectsTests && !runnerNamed(runner).otherLanguage);
      suites = event.suites.filter(({ runner }) => takesPattern(runner)).map(({ name }) => name);
    }
    if (event.type !== 'file-finished' || !isFailure(event.result.outcome) || !suites.includes(event.result.suite))
      return;
    const pattern = failedTestsPattern(event.result);
    if (pattern)
      printer.block([`  ${palette.dim('Rerun:')} ${rerunCommand([event.result.path], [`--filter=${pattern}`])}`]);
  };
}
