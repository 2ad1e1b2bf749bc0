// Sends results and errors, each to the file that it belongs to.
import type { ChildRecord, RunMessage } from '../../../core/protocol/records.js';
import { fullName, type TestName, type TestResult } from '../../../core/results.js';
import type { Session } from '../../../host/session.js';
import { toTestError } from '../../../host/test-error.js';
import type { MochaSettings } from '../protocol.js';

export class ResultSender {
  readonly #session: Session<MochaSettings>;
  /** The files that this process has run, by absolute path, the current one last. */
  readonly #files = new Map<string, { readonly id: string; failed: boolean }>();
  /** The absolute path of the file that is running. */
  current = '';
  #running: TestName | undefined;
  /** How many failures and retries the current file has had. */
  failureCount = 0;

  constructor(session: Session<MochaSettings>) {
    this.#session = session;
  }

  begin({ id, absolutePath }: RunMessage): void {
    this.#files.set(absolutePath, { id, failed: false });
    this.current = absolutePath;
    this.failureCount = 0;
  }

  /** Whether this file ran in this process before the current one. */
  isEarlier(file: string | undefined): file is string {
    return file !== undefined && file !== this.current && this.#files.has(file);
  }

  /**
   * The file that is charged with errors of the whole process. A file that has failed may be rerun elsewhere, and that
   * result would replace this one.
   */
  get lastPassedFile(): string {
    return [...this.#files].findLast(([, { failed }]) => !failed)?.[0] ?? this.current;
  }

  started(name: TestName): void {
    this.idle();
    this.#running = name;
    this.#session.send({ type: 'test-start', name });
  }

  /** Says that the last hook or test is over. A hook, a retried test and one whose hook failed send no result. */
  idle(): void {
    if (this.#running) this.#session.send({ type: 'alive', left: this.#running });
    this.#running = undefined;
  }

  ended(test: TestResult): void {
    if (this.#running && fullName(this.#running) === fullName(test.name)) this.#running = undefined;
    this.#session.send({ type: 'test-end', test });
    if (test.outcome === 'failed') this.#markFailed(this.current);
  }

  /** Fails a file for an error that is no result of a running test. */
  error(thrown: unknown, file?: string, name?: TestName): void {
    const charged = this.isEarlier(file) ? file : this.current;
    this.#session.send({ type: 'error', error: toTestError(thrown), name, file: this.#files.get(charged)?.id });
    this.#markFailed(charged);
  }

  note(kind: 'leak' | 'warning', message: string, file = this.current): void {
    this.#session.send({ type: 'note', note: { kind, message }, file: this.#files.get(file)?.id });
  }

  /** Names the files whose verdicts would be in doubt if the process died now. */
  unsettled(withOpenHandles: ReadonlySet<string | undefined>): void {
    const files = [...this.#files].filter(([file]) => withOpenHandles.has(file)).map(([, { id }]) => id);
    this.#session.send({ type: 'unsettled', files });
  }

  send(record: ChildRecord): void {
    this.#session.send(record);
  }

  stopRun(message: string): void {
    this.#session.send({ type: 'note', note: { kind: 'warning', message }, stopsRun: true });
  }

  #markFailed(file: string): void {
    const state = this.#files.get(file);
    if (state) state.failed = true;
    if (file === this.current) this.failureCount++;
  }
}
