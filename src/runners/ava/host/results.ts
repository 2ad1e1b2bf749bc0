import fs from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import type { TestError, TestResult } from '../../../core/results.js';
import { formatDuration } from '../../../core/text.js';
import { MAX_TIMER_MS } from '../../../core/timers.js';
import { clearTimeout, now, setTimeout } from '../../../host/natives.js';
import { guarded } from '../../../host/real-builtins.js';
import type { Session } from '../../../host/session.js';
import { toTestError } from '../../../host/test-error.js';
import type { AvaSettings } from '../protocol.js';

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
  readonly period?: number;
}

function errorOf({ message, stack = '', originalError, formattedError, formattedDetails }: AvaError): TestError {
  if (!formattedDetails) return toTestError(formattedError ?? originalError ?? { message, stack });
  const details = formattedDetails.map(({ label, formatted }) => `${label}\n\n${formatted}`);
  const text = stripVTControlCharacters([message, ...details].filter(Boolean).join('\n\n'));
  return toTestError({ message: text, stack: `${text}\n${stack.slice(stack.search(/^\s+at /m))}` });
}

/** Turns the events of one file's worker into records, and keeps AVA's timeout. */
export class ResultSender {
  hasFailed = false;
  readonly #session: Session<AvaSettings>;
  readonly #stopWorker: () => void;
  /** The titles of the tests that are to run and have not ended, and of those of them that have started. */
  readonly #pending = new Set<string>();
  readonly #running = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #holdsProcess = true;
  #allowedUntil = 0;

  constructor(session: Session<AvaSettings>, stopWorker: () => void) {
    this.#session = session;
    this.#stopWorker = stopWorker;
    this.#restartTimer();
  }

  /** From now on, the timeout doesn't keep the event loop alive. */
  letProcessEnd(): void {
    this.#holdsProcess = false;
    this.#timer?.unref();
  }

  receive(event: AvaEvent): void {
    const { type, title, err } = event;
    this.#restartTimer(event.period);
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
    } else if (type === 'shared-worker-connect') {
      this.#stop("AVA's shared workers need all files in one process, so run AVA itself.");
    } else if (err) {
      this.#fail(errorOf(err), title === undefined ? undefined : [title]);
    }
  }

  /** Fails the tests that are running, or else the file. */
  abort(error: TestError): void {
    if (this.#running.size === 0) this.#fail(error);
    for (const title of this.#running) this.#end(title, { outcome: 'failed', error });
  }

  /** Call it when the worker has ended. */
  end(exitCode: number): void {
    clearTimeout(this.#timer);
    if (exitCode !== 0 && !this.hasFailed) this.abort({ message: `AVA's worker exited with code ${exitCode}.` });
    if (this.#pending.size > 0 && !this.hasFailed) this.abort({ message: "AVA's worker ended before its tests did." });
    for (const title of this.#pending)
      this.#end(title, { outcome: 'skipped', reason: 'An earlier failure stopped it.' });
    if (!this.hasFailed || !this.#session.order.settings.options.failFast) return;
    const note = { kind: 'warning', message: "AVA's --fail-fast stops the run." } as const;
    this.#session.send({ type: 'note', note, stopsRun: true });
  }

  /** AVA's timeout counts from the last event, and a test may ask for longer. */
  #restartTimer(allowedMs = 0): void {
    const { timeoutMs } = this.#session.order.settings;
    if (timeoutMs === 0) return;
    const nowMs = Number(now()) / 1e6;
    this.#allowedUntil = Math.max(this.#allowedUntil, nowMs + Math.max(allowedMs, timeoutMs));
    const onTimeout = (): void => {
      const what = this.#pending.size > 0 ? 'no test ended' : 'the file neither ran a test nor exited';
      this.#stop(`AVA's timeout passed: ${what} for ${formatDuration(timeoutMs)}.`);
    };
    clearTimeout(this.#timer);
    this.#timer = setTimeout(guarded(onTimeout), Math.min(MAX_TIMER_MS, this.#allowedUntil - nowMs + 100));
    if (!this.#holdsProcess) this.#timer.unref();
  }

  #stop(message: string): void {
    this.abort({ message });
    this.#stopWorker();
  }

  #end(title: string, result: Pick<TestResult, 'outcome'> & Partial<TestResult>): void {
    this.#pending.delete(title);
    this.#running.delete(title);
    this.hasFailed ||= result.outcome === 'failed';
    this.#session.send({ type: 'test-end', test: { name: [title], ...result, durationMs: result.durationMs ?? 0 } });
  }

  #fail(error: TestError, name?: string[]): void {
    this.hasFailed = true;
    this.#session.send({ type: 'error', error, name });
  }
}
