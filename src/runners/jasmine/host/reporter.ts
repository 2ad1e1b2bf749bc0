import type { TestError, TestOutcome } from '../../../core/results.js';
import type { Session } from '../../../host/session.js';
import { toTestError } from '../../../host/test-error.js';

interface Result {
  readonly description: string;
  readonly status: string;
  readonly duration?: number | null;
  readonly pendingReason?: string;
  readonly failedExpectations: readonly { readonly message: string; readonly stack?: string }[];
}

interface RunResult extends Pick<Result, 'failedExpectations'> {
  readonly overallStatus: string;
  readonly incompleteCode?: string;
  readonly incompleteReason?: string;
}

const OUTCOMES: Readonly<Record<string, TestOutcome>> = { passed: 'passed', failed: 'failed' };

/** Jasmine goes on after a failed expectation, so there can be several. The stack is that of the first. */
function errorOf({ failedExpectations: failures }: Pick<Result, 'failedExpectations'>): TestError | undefined {
  const message = failures.map((failure) => failure.message).join('\n');
  return failures[0] && toTestError({ message, stack: `${message}\n${failures[0].stack ?? ''}` });
}

/** A Jasmine reporter that sends each result to the parent. */
export function reporterFor(session: Session<unknown>): object {
  const suites: string[] = [];
  const failOutside = (error: TestError | undefined, name?: string[]): void => {
    if (error) session.send({ type: 'error', error, name });
  };
  return {
    suiteStarted: ({ description }: Result) => void suites.push(description),
    suiteDone(suite: Result): void {
      failOutside(errorOf(suite), [...suites]);
      suites.pop();
    },
    specStarted: ({ description }: Result) => session.send({ type: 'test-start', name: [...suites, description] }),
    specDone(spec: Result): void {
      const outcome = OUTCOMES[spec.status] ?? 'skipped';
      const error = errorOf(spec) ?? (outcome === 'failed' ? { message: 'The spec has no expectations.' } : undefined);
      const [name, reason] = [[...suites, spec.description], spec.pendingReason || undefined];
      session.send({ type: 'test-end', test: { name, outcome, durationMs: spec.duration ?? 0, error, reason } });
    },
    jasmineDone(run: RunResult): void {
      failOutside(errorOf(run));
      // A file with no spec is fine, and the whole run is checked for having some.
      if (run.overallStatus !== 'incomplete' || run.incompleteCode === 'noSpecsFound') return;
      failOutside({ message: `Jasmine's run is incomplete: ${run.incompleteReason}.` });
    },
  };
}
