import type { ChildRecord } from '../../../core/protocol/records.js';
import type { TestError, TestName, TestOutcome, TestResult } from '../../../core/results.js';
import { now } from '../../../host/natives.js';
import { guarded } from '../../../host/real-builtins.js';
import { toTestError } from '../../../host/test-error.js';
import { isSuite, nameOf, type Root, unreported } from './tree.js';

interface Failure {
  readonly message: string;
  readonly failureType?: string;
  readonly cause?: unknown;
}

/** The data of node:test's own events. */
interface TestEvent {
  readonly name: string;
  readonly nesting: number;
  readonly file?: string;
  readonly line?: number;
  readonly skip?: string | boolean;
  readonly todo?: string | boolean;
  readonly details?: { readonly duration_ms?: number; readonly type?: string; readonly error?: Failure };
}

const ALIVE_EVERY_NS = 50_000_000n;

const isSet = (directive: unknown): boolean => directive !== undefined && directive !== false;

/** The error behind one of Node's failures, which wraps either what a test threw or a text of Node's. */
function unwrap(failure: Failure | undefined): TestError {
  const error = toTestError(failure?.cause ?? failure?.message);
  const isOfHook = failure?.failureType === 'hookFailed' && failure.message.startsWith('failed running');
  return isOfHook ? { ...error, message: `${failure.message}: ${error.message}` } : error;
}

/** Turns the events of one root into records. */
export class ResultSender {
  hasFailure = false;
  readonly #root: Root;
  readonly #file: string | undefined;
  readonly #send: (record: ChildRecord) => void;
  #aliveAt = 0n;

  constructor(root: Root, file: string | undefined, send: (record: ChildRecord) => void) {
    this.#root = root;
    this.#file = file;
    this.#send = send;
    const { reporter } = root;
    // The events are emitted at once, and also queued for Node's own reporter, which needs only their end.
    const { push } = reporter;
    reporter.push = (event) => event !== null || push.call(reporter, null);

    // Tests start in the order of running, but are reported in that of declaring.
    const [started, reporting]: [string[], string[]] = [[], []];
    const enter = (names: string[], { name, nesting }: TestEvent): TestName => {
      if (names.length > nesting) names.length = nesting;
      names[names.length] = `${name}`;
      return [...names];
    };
    const on = (event: string, listener: (test: TestEvent) => unknown): unknown =>
      reporter.on(event, guarded(listener));
    on('test:dequeue', (test) => send({ type: 'test-start', name: enter(started, test) }));
    // These two call no built-in, and a guard for every event of every test would show in a profile.
    reporter.on('test:complete', () => this.#showProgress());
    reporter.on('test:start', (test) => enter(reporting, test));
    on('test:pass', (test) => this.#report(enter(reporting, test), test, true));
    on('test:fail', (test) => this.#report(enter(reporting, test), test, false));
  }

  /** Reports, as the process exits, the results that Node has held back for an earlier test or an `after` hook. */
  reportHeldBack(): void {
    for (const test of unreported(this.#root)) {
      const details = { type: isSuite(test) ? 'suite' : 'test', error: test.error as Failure | undefined };
      const data = { name: test.name, nesting: 0, skip: test.skipped, todo: test.isTodo, details };
      this.#report(nameOf(test), data, test.passed);
    }
  }

  #showProgress(): void {
    const at = now();
    if (at - this.#aliveAt < ALIVE_EVERY_NS) return;
    this.#aliveAt = at;
    this.#send({ type: 'alive' });
  }

  #report(name: TestName, { skip, todo, file, line, details }: TestEvent, passed: boolean): void {
    const failed = !passed && !isSet(todo);
    if (details?.type === 'suite') {
      const repeatsFailure =
        this.hasFailure && /subtestsFailed|cancelledByParent/.test(details.error?.failureType ?? '');
      if (failed && !repeatsFailure) this.#send({ type: 'error', error: unwrap(details.error), name });
      this.#send({ type: 'alive', left: name });
    } else {
      const directed: TestOutcome = isSet(skip) ? 'skipped' : isSet(todo) ? 'todo' : 'passed';
      const test: TestResult = {
        name,
        outcome: failed ? 'failed' : directed,
        durationMs: details?.duration_ms ?? 0,
        error: failed ? unwrap(details?.error) : undefined,
        reason: [skip, todo].find((reason) => typeof reason === 'string'),
        line: file === this.#file ? line : undefined,
      };
      this.#send({ type: 'test-end', test });
    }
    this.hasFailure ||= failed;
  }
}
