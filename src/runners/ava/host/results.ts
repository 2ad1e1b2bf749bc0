import fs from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import type { TestError, TestResult } from '../../../core/results.js';
import type { Session } from '../../../host/session.js';
import { toTestError } from '../../../host/test-error.js';

interface AvaError {
  readonly message?: string;
  readonly stack?: string;
  readonly originalError?: unknown;
  readonly formattedError?: string;
  readonly formattedDetails?: readonly { readonly label: string; readonly formatted: string }[];
}

/** An event of AVA's worker. Which fields it has depends on its type. */
export interface AvaEvent {
  readonly type: string;
  readonly title: string;
  readonly skip?: boolean;
  readonly todo?: boolean;
  readonly knownFailing?: boolean;
  readonly duration?: number;
  readonly logs?: readonly string[];
  readonly err?: AvaError;
  readonly stack?: string;
  readonly chunk?: Uint8Array;
  readonly period?: number;
  readonly nonZeroExitCode?: number;
}

function errorOf({ message, stack = '', originalError, formattedError, formattedDetails }: AvaError): TestError {
  if (!formattedDetails) return toTestError(formattedError ?? originalError ?? { message, stack });
  const details = formattedDetails.map(({ label, formatted }) => `${label}\n\n${formatted}`);
  const text = stripVTControlCharacters([message, ...details].filter(Boolean).join('\n\n'));
  return toTestError({ message: text, stack: `${text}\n${stack.slice(stack.search(/^\s+at /m))}` });
}

/** Turns the events of one file's worker into records. */
export class ResultSender {
  readonly #session: Session<unknown>;
  readonly #failsFast: boolean;
  /** The titles of the tests that are to run and have not ended, and of those of them that have started. */
  readonly #pending = new Set<string>();
  readonly #running = new Set<string>();
  #hasFailed = false;

  constructor(session: Session<unknown>, failsFast: boolean) {
    this.#session = session;
    this.#failsFast = failsFast;
  }

  receive(event: AvaEvent): void {
    const { type, title, err } = event;
    if (event.chunk) fs.writeSync(1, event.chunk);
    for (const line of type === 'test-register-log-reference' ? [] : (event.logs ?? [])) fs.writeSync(1, `${line}\n`);

    if (type === 'selected-test') {
      if (event.skip || event.todo) this.#end(title, { outcome: event.skip ? 'skipped' : 'todo' });
      else this.#pending.add(title);
    } else if (type === 'test-register-log-reference') {
      this.#running.add(title);
      this.#session.send({ type: 'test-start', name: [title] });
    } else if (type === 'test-passed') {
      const known = event.knownFailing && ({ outcome: 'todo', reason: 'It is known to fail.' } as const);
      this.#end(title, { outcome: 'passed', durationMs: event.duration, ...known });
    } else if (type === 'test-failed') {
      this.#end(title, { outcome: 'failed', durationMs: event.duration, error: errorOf(err ?? {}) });
    } else if (type === 'process-exit') {
      this.abort({ message: 'process.exit() was called.', stack: event.stack });
    } else if (type === 'missing-ava-import') {
      this.#fail({ message: 'The file has no tests, since it does not import AVA.' });
    } else if (err) {
      this.#fail(errorOf(err), title === undefined ? undefined : [title]);
    } else if (type === 'worker-failed' && !this.#hasFailed) {
      this.abort({ message: `AVA's worker ended with ${event.nonZeroExitCode ?? 'a signal'}.` });
    }
  }

  /** Fails the tests that are running, or else the file. */
  abort(error: TestError): void {
    if (this.#running.size === 0) this.#fail(error);
    for (const title of this.#running) this.#end(title, { outcome: 'failed', error });
  }

  /** Call it when the worker has ended. */
  end(): void {
    if (this.#pending.size > 0 && !this.#hasFailed) this.abort({ message: "AVA's worker ended before its tests did." });
    for (const title of this.#pending)
      this.#end(title, { outcome: 'skipped', reason: 'An earlier failure stopped it.' });
    if (!this.#hasFailed || !this.#failsFast) return;
    const note = { kind: 'warning', message: "AVA's --fail-fast stops the run." } as const;
    this.#session.send({ type: 'note', note, stopsRun: true });
  }

  #end(title: string, result: Pick<TestResult, 'outcome'> & Partial<TestResult>): void {
    this.#pending.delete(title);
    this.#running.delete(title);
    this.#hasFailed ||= result.outcome === 'failed';
    this.#session.send({ type: 'test-end', test: { name: [title], ...result, durationMs: result.durationMs ?? 0 } });
  }

  #fail(error: TestError, name?: string[]): void {
    this.#hasFailed = true;
    this.#session.send({ type: 'error', error, name });
  }
}
