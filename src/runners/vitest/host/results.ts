import { stripVTControlCharacters } from 'node:util';
import type { ChildRecord } from '../../../core/protocol/records.js';
import type { TestError, TestName, TestOutcome, TestResult } from '../../../core/results.js';
import { joinErrors } from '../../../host/module-runner/several-errors.js';
import { toTestError } from '../../../host/test-error.js';

/** A test, a suite or a file, as Vitest's runner keeps it. */
export interface Task {
  readonly type: string;
  readonly name: string;
  readonly mode: string;
  readonly suite?: Task;
  readonly filepath?: string;
  readonly tasks?: readonly Task[];
  readonly location?: { readonly line: number };
  readonly result?: {
    readonly state: string;
    readonly duration?: number;
    readonly retryCount?: number;
    readonly note?: string;
    readonly errors?: readonly unknown[];
  };
}

export function fromVitestError(thrown: unknown): TestError {
  const { expected, actual, ...plain } = toTestError(thrown);
  const message = stripVTControlCharacters(plain.message);
  // Vitest stringifies `expected` and `actual` on every error, but adds a diff only where they are meaningful.
  const sides = (thrown as { diff?: unknown } | undefined)?.diff ? { expected, actual } : {};
  return { ...plain, message, stack: plain.stack && stripVTControlCharacters(plain.stack), ...sides };
}

export const tasksIn = (task: Task): Task[] => [task, ...(task.tasks ?? []).flatMap(tasksIn)];

/** `undefined` for a test that should have run and has not ended. */
function outcomeOf({ mode, result }: Task): TestOutcome | undefined {
  if (result?.state === 'fail') return 'failed';
  if (mode === 'todo' || result?.state === 'todo') return 'todo';
  if (mode === 'skip' || result?.state === 'skip') return 'skipped';
  return result?.state === 'pass' ? 'passed' : undefined;
}

/** Sends the results of one file in one project, each as soon as it is final. */
export class ResultSender {
  readonly #send: (record: ChildRecord) => void;
  readonly #prefix: TestName;
  readonly #sent = new Map<Task, TestOutcome>();
  readonly #running = new Set<Task>();

  constructor(send: (record: ChildRecord) => void, prefix: TestName) {
    this.#send = send;
    this.#prefix = prefix;
  }

  /** Call it before a test or a suite runs. */
  begin(task: Task): void {
    // A test that skips itself ends without a call of any hook.
    for (const test of this.#running) if (test.result?.state === 'skip' && test.mode === 'skip') this.end(test);
    if (outcomeOf(task)) {
      this.end(task);
    } else if (task.type !== 'suite') {
      this.#running.add(task);
      this.#send({ type: 'test-start', name: this.#nameOf(task) });
    }
  }

  end(task: Task): void {
    if (task.type === 'suite') this.#send({ type: 'alive' });
    for (const test of tasksIn(task)) {
      const outcome = test.type === 'suite' || this.#sent.has(test) ? undefined : outcomeOf(test);
      if (!outcome) continue;
      this.#sent.set(test, outcome);
      this.#running.delete(test);
      this.#send({ type: 'test-end', test: this.#resultOf(test, outcome) });
    }
  }

  /** Sends what the hooks have not reported. Under a custom runner that calls no hook, that is everything. */
  finish(files: readonly Task[]): void {
    if (files.length === 0) this.#send({ type: 'error', error: { message: 'Vitest reported nothing for this file.' } });
    for (const file of files) this.end(file);
    const tasks = files.flatMap(tasksIn);
    const hasSuiteError = tasks.some((task) => task.type === 'suite' && task.result?.errors?.length);
    for (const task of tasks) {
      const name = task.filepath ? undefined : this.#nameOf(task);
      const isUnreported = task.type === 'suite' || (outcomeOf(task) === 'failed' && this.#sent.get(task) !== 'failed');
      for (const error of (isUnreported && task.result?.errors) || []) {
        this.#send({ type: 'error', name, error: fromVitestError(error) });
      }
      if (task.type === 'suite' || this.#sent.has(task)) continue;
      const error = hasSuiteError ? undefined : { message: 'Vitest did not run this test to its end.' };
      this.#send({
        type: 'test-end',
        test: { ...this.#resultOf(task, 'skipped'), ...(error && { outcome: 'failed', error }) },
      });
    }
  }

  #nameOf(task: Task): TestName {
    return [...(task.suite && !task.suite.filepath ? this.#nameOf(task.suite) : this.#prefix), String(task.name)];
  }

  #resultOf(test: Task, outcome: TestOutcome): TestResult {
    const { duration = 0, errors = [], retryCount, note } = test.result ?? {};
    // Each of Vitest's retries adds its error again.
    const distinct = new Map(errors.map(fromVitestError).map((error) => [error.stack ?? error.message, error]));
    return {
      name: this.#nameOf(test),
      outcome,
      durationMs: duration,
      error: outcome === 'failed' ? joinErrors([...distinct.values()]) : undefined,
      reason: note,
      line: test.location?.line,
      flaky: (outcome === 'passed' && Boolean(retryCount) && errors.length > 0) || undefined,
    };
  }
}
