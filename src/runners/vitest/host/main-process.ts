import fs from 'node:fs';
import { type SnapshotSummary, snapshotCounts } from '../../../host/module-runner/snapshots.js';
import type { Session } from '../../../host/session.js';
import type { WorkerSpec } from '../protocol.js';
import { ModuleFetcher } from './module-fetcher.js';
import { fromVitestError, type Task } from './results.js';
import type { RpcClient } from './rpc.js';
import { LOGGED_CALLS } from './run-log.js';

const { writeSync } = fs;
const { setImmediate } = globalThis;

const MODULE_METHODS = ['fetch', 'resolve', 'resolveId'];

/** Answers the worker's calls to Vitest's main process. Calls about modules go to the service; results stay here. */
export class MainProcess {
  readonly modules: ModuleFetcher;
  /** The tasks of the current file. The worker is in this process, so these are its live objects. */
  files: readonly Task[] = [];
  /** The id of the file that runs, or ran last. */
  fileId = '';
  hasCoverage = false;
  /** The current file's calls that the project's reporters will get. */
  calls: [method: string, args: unknown[]][] = [];
  readonly #session: Session<unknown>;
  readonly #rpc: RpcClient;
  readonly #worker: WorkerSpec;
  readonly #unfinished = new Set<Promise<unknown>>();
  #conversions = 0;

  constructor(session: Session<unknown>, rpc: RpcClient, worker: WorkerSpec) {
    this.#session = session;
    this.#rpc = rpc;
    this.#worker = worker;
    this.modules = new ModuleFetcher(rpc, worker, session.inputs);
  }

  readonly answer = async (method: string, args: unknown[]): Promise<unknown> => {
    if (MODULE_METHODS.includes(method)) return this.modules.get(method, args);
    const work = this.#handle(method, args);
    this.#unfinished.add(work);
    const result = await work.finally(() => this.#unfinished.delete(work));
    // A real reply takes a turn of the event loop, which is when Node reports unhandled rejections.
    await new Promise((resolve) => setImmediate(resolve));
    return result;
  };

  /** Waits for the calls that the worker has made without awaiting them. */
  async settle(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    while (this.#unfinished.size > 0) await Promise.allSettled(this.#unfinished);
  }

  async #handle(method: string, args: unknown[]): Promise<unknown> {
    const [first, second] = args;
    if (this.#worker.keepsLogs && LOGGED_CALLS.test(method)) this.calls.push([method, args]);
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
      case 'snapshotSaved': {
        const isUpdating = this.#worker.config.snapshotOptions.updateSnapshot === 'all';
        return this.#session.send(snapshotCounts(first as SnapshotSummary, isUpdating));
      }
      case 'onTaskAnnotate':
      case 'onTaskArtifactRecord':
        return second;
      // The worker would not fetch the modules in this reply, so they would be missing from the file's inputs.
      case 'fetchWarmModules':
        return null;
      default:
        if (/^on[A-Z]/.test(method)) return undefined;
        return this.#rpc.call('vitest', this.#worker.project, method, args);
    }
  }

  readonly #fail = (thrown: unknown): void => this.#session.sendError(thrown, this.fileId);

  async #log({ content, type }: { content: string; type: string }): Promise<void> {
    if (this.#worker.filtersLogs && !(await this.#rpc.call('showsLog', content, type))) return;
    if (!this.#worker.isSilent) writeSync(type === 'stderr' ? 2 : 1, content.endsWith('\n') ? content : `${content}\n`);
  }

  async #unhandled(thrown: unknown, type: string): Promise<void> {
    const file = this.fileId;
    const fields = typeof thrown === 'object' && thrown !== null ? thrown : { message: String(thrown) };
    // `skip()` throws an error with this code, which is unhandled when it comes from a callback.
    if (Reflect.get(fields, 'code') === 'VITEST_PENDING') return;
    const error = fromVitestError(fields);
    const message = `${type}: ${error.message}`;
    const counts = await this.#rpc.call('countsError', { ...fields, type }).catch(() => true);
    if (counts) this.#session.send({ type: 'error', error: { ...error, message }, file });
    else this.#session.send({ type: 'note', note: { kind: 'warning', message }, file });
  }

  async #handOverCoverage(coverage: unknown): Promise<void> {
    const raw = { ...(coverage as object), project: this.#worker.project };
    // Converting the sum of all files once is far cheaper than converting the counts of each.
    if (!this.#session.order.coverage?.perFile) return this.#session.handOver('runner', raw);
    const prefix = `${this.#session.order.scratch}-vitest-${++this.#conversions}`;
    for (const path of await this.#rpc.call<string[]>('coverage', raw, prefix)) {
      this.#session.send({ type: 'artifact', artifact: { kind: 'istanbul', path } });
    }
    this.hasCoverage = true;
  }
}
