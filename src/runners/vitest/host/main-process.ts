import fs from 'node:fs';
import type { Session } from '../../../host/session.js';
import { Modules } from './module-fetcher.js';
import { fromVitestError, type Task } from './results.js';
import type { Habits, Link, Worker } from './rpc.js';

const { writeSync } = fs;
const { setImmediate } = globalThis;

const FOR_MODULES = ['fetch', 'resolve', 'resolveId'];

/** Stands in for Vitest's main process. What concerns modules goes on to the service, and results stay here. */
export class MainProcess {
  readonly modules: Modules;
  /** The tasks of the current file. The worker is in this process, so these are its live objects. */
  files: readonly Task[] = [];
  /** The id of the file that runs, or ran last. */
  fileId = '';
  hasCoverage = false;
  readonly #session: Session<unknown>;
  readonly #link: Link;
  readonly #project: number;
  readonly #habits: Habits;
  readonly #unfinished = new Set<Promise<unknown>>();
  #conversions = 0;

  constructor(session: Session<unknown>, link: Link, worker: Worker, habits: Habits) {
    this.#session = session;
    this.#link = link;
    this.#project = worker.project;
    this.#habits = habits;
    this.modules = new Modules(link, worker);
  }

  readonly answer = async (method: string, args: unknown[]): Promise<unknown> => {
    if (FOR_MODULES.includes(method)) return this.modules.get(method, args);
    const work = this.#handle(method, args);
    this.#unfinished.add(work);
    const result = await work.finally(() => this.#unfinished.delete(work));
    // A real reply takes a turn of the event loop, which is when Node reports unhandled rejections.
    await new Promise((resolve) => setImmediate(resolve));
    return result;
  };

  /** The worker does not wait for every call. */
  async settle(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    while (this.#unfinished.size > 0) await Promise.allSettled(this.#unfinished);
  }

  async #handle(method: string, args: unknown[]): Promise<unknown> {
    const [first, second] = args;
    switch (method) {
      case 'onCollected':
        this.files = first as Task[];
        return undefined;
      case 'onUserConsoleLog':
        return this.#log(first as { content: string; type: string }).catch(this.#fail);
      case 'onUnhandledError':
        return this.#unhandled(first, String(second)).catch(this.#fail);
      case 'onAfterSuiteRun':
        return this.#handOverCoverage(first).catch(this.#fail);
      case 'onTaskAnnotate':
      case 'onTaskArtifactRecord':
        return second;
      case 'resolveSnapshotPath': {
        const file = await this.#link.call<string>('vitest', this.#project, method, args);
        this.modules.used.add(file);
        return file;
      }
      // This would name modules that are then never fetched, and so never seen.
      case 'fetchWarmModules':
        return null;
      default:
        if (/^on[A-Z]|^snapshotSaved$/.test(method)) return undefined;
        return this.#link.call('vitest', this.#project, method, args);
    }
  }

  readonly #fail = (thrown: unknown): void => this.#session.sendError(thrown, this.fileId);

  async #log({ content, type }: { content: string; type: string }): Promise<void> {
    if (this.#habits.filtersLogs && !(await this.#link.call('showsLog', content, type))) return;
    if (!this.#habits.isSilent) writeSync(type === 'stderr' ? 2 : 1, content.endsWith('\n') ? content : `${content}\n`);
  }

  async #unhandled(thrown: unknown, type: string): Promise<void> {
    const file = this.fileId;
    const fields = typeof thrown === 'object' && thrown !== null ? thrown : { message: String(thrown) };
    // `skip()` throws this, and from a callback it ends up here.
    if (Reflect.get(fields, 'code') === 'VITEST_PENDING') return;
    const error = fromVitestError(fields);
    const message = `${type}: ${error.message}`;
    const counts = await this.#link.call('countsError', { ...fields, type }).catch(() => true);
    if (counts) this.#session.send({ type: 'error', error: { ...error, message }, file });
    else this.#session.send({ type: 'note', note: { kind: 'warning', message }, file });
  }

  async #handOverCoverage(taken: unknown): Promise<void> {
    const prefix = `${this.#session.order.scratch}-vitest-${++this.#conversions}`;
    for (const path of await this.#link.call<string[]>('coverage', this.#project, taken, prefix)) {
      this.#session.send({ type: 'artifact', artifact: { kind: 'istanbul', path } });
    }
    this.hasCoverage = true;
  }
}
