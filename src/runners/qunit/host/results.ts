import type { TestError } from '../../../core/results.js';
import type { Session } from '../../../host/session.js';
import { toTestError } from '../../../host/test-error.js';

interface TestEnd {
  readonly fullName: string[];
  readonly status: 'passed' | 'failed' | 'skipped' | 'todo';
  readonly runtime: number;
  readonly errors: readonly { message?: string; stack?: string; expected?: unknown; actual?: unknown }[];
}

/** The part of QUnit that the host uses. */
export interface QUnit {
  readonly config: {
    failOnZeroTests: boolean;
    readonly ignoreUnhandledRejections?: boolean;
    readonly modules: unknown[];
    readonly currentModule: { readonly tests: unknown[] };
  };
  on(event: 'testStart' | 'testEnd', listener: (test: TestEnd) => void): void;
  on(event: 'error' | 'runEnd', listener: (error: unknown) => void): void;
  onUncaughtException(error: unknown): void;
  start(): void;
}

/** QUnit goes on after a failed assertion, so a test can have several errors. The first is shown in full. */
function errorOf({ errors: [first, ...rest] }: TestEnd): TestError {
  if (!first) return { message: 'The test is marked as todo, but all its assertions passed.' };
  const message = [first, ...rest].map((error) => error.message || 'The assertion failed.').join('\n');
  const sides = first.expected === undefined ? {} : { expected: first.expected, actual: first.actual };
  return toTestError({ message, stack: `${message}\n${first.stack ?? ''}`, ...sides });
}

/** Resolves when the run has ended. */
export function sendResults(qunit: QUnit, session: Session<unknown>): Promise<unknown> {
  const nameOf = ({ fullName }: TestEnd): string[] => fullName.filter(Boolean);
  qunit.on('error', (error) => session.sendError(error));
  qunit.on('testStart', (test) => session.send({ type: 'test-start', name: nameOf(test) }));
  qunit.on('testEnd', (test) => {
    const error = test.status === 'failed' ? errorOf(test) : undefined;
    const result = { name: nameOf(test), outcome: test.status, durationMs: test.runtime || 0, error };
    session.send({ type: 'test-end', test: result });
  });
  // QUnit's command sets the exit code by the results alone, whatever a test has set.
  qunit.on('runEnd', () => Object.assign(process, { exitCode: 0 }));
  return new Promise((resolve) => qunit.on('runEnd', resolve));
}
