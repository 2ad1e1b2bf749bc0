import path from 'node:path';
import { projectPath } from '../../core/paths.js';
import { type FileResult, failedInParts, isFailure, type TestError } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import { diffLines } from '../failure/diff.js';
import { failedTests, failedWithFile } from '../failure/failed-tests.js';
import { headline } from '../failure/headline.js';
import { trimError } from '../failure/stack.js';
import { otherFailureCauses } from '../recap/verdict.js';
import { NO_COLORS } from '../terminal/palette.js';
import { testTitle } from '../view.js';
import type { Annotation } from './commands.js';

/** GitHub finds a file from the top of the checkout, which in a monorepo is above the project's root. */
export interface Folders {
  readonly root: string;
  readonly workspace: string;
}

const MAX_MESSAGE_LENGTH = 4000;

function locate(file: FileResult, error: TestError | undefined, declaredAt: number | undefined, folders: Folders) {
  const testFile = path.resolve(folders.root, file.path);
  const { trace = [], origin } = error ? trimError(error, folders.root) : {};
  // A shared assertion helper is the innermost frame of many tests, so the frame in the test file is preferred.
  const inTest = trace.find((entry) => typeof entry !== 'string' && entry.file === testFile);
  const location = typeof inTest === 'object' ? inTest : declaredAt ? undefined : origin;
  return {
    file: projectPath(folders.workspace, location?.file ?? testFile),
    line: location?.line ?? declaredAt,
    col: location?.column,
  };
}

function errorMessage(error: TestError, root: string): string {
  const { expected, actual } = error;
  const diff = expected !== undefined && actual !== undefined ? ['', ...diffLines(expected, actual, NO_COLORS)] : [];
  return [trimError(error, root).message, ...diff].join('\n').slice(0, MAX_MESSAGE_LENGTH);
}

function failureAnnotations(file: FileResult, folders: Folders): Annotation[] {
  const at = (title: string, error: TestError, line?: number): Annotation => ({
    level: file.quarantined ? 'warning' : 'error',
    title: file.quarantined ? `Quarantined: ${title}` : title,
    message: errorMessage(error, folders.root) || title,
    ...locate(file, error, line, folders),
  });
  const reason = { message: file.reason ?? file.outcome };
  const failures = [
    ...failedTests(file).map((test) => at(testTitle(test.name), test.error ?? reason, test.line)),
    ...file.errors.map((error) => at(`${file.path}: outside the tests`, error)),
  ];
  const saysReason = file.outcome === 'failed' || failedTests(file).some((test) => failedWithFile(test, file));
  return failures.length > 0 && saysReason ? failures : [...failures, at(file.path, reason)];
}

export function fileAnnotations(file: FileResult, folders: Folders): Annotation[] {
  if (isFailure(file.outcome)) return failureAnnotations(file, folders);
  if (!file.flaky && !file.rerunAlone) return [];
  const [test = file.tests.find(({ flaky }) => flaky)] = file.earlier.flatMap((attempt) => attempt.failures);
  const [kind, explanation] = file.flaky
    ? ['Flaky', 'It failed, then passed on another try.']
    : [
        'Rerun alone',
        failedInParts(file)
          ? "It can't be split, and passed whole."
          : 'It failed in a shared process, and passed in its own.',
      ];
  const title = `${kind}: ${test ? testTitle(test.name) : file.path}`;
  const message = `${explanation}\n${headline(test?.error)}`.trim();
  return [{ level: 'warning', title, message, ...locate(file, test?.error, test?.line, folders) }];
}

export function runAnnotations(summary: RunSummary): Annotation[] {
  return otherFailureCauses(summary).map((message) => ({ level: 'error', title: 'The run failed', message }));
}
