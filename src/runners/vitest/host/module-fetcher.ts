import path from 'node:path';
import type { WorkerSpec } from '../protocol.js';
import type { RpcClient } from './rpc.js';

interface Fetched {
  readonly id?: string;
  readonly file?: string | null;
}

/** Asks the Vite server for each module once a process, however many files load it anew. */
export class ModuleFetcher {
  /** The files of all modules that were resolved or fetched. */
  readonly used = new Set<string>();
  readonly #cache = new Map<string, Fetched>();
  readonly #rpc: RpcClient;
  readonly #worker: WorkerSpec;

  constructor(rpc: RpcClient, worker: WorkerSpec) {
    this.#rpc = rpc;
    this.#worker = worker;
  }

  /** `method` is an RPC method of Vitest's that resolves or fetches; its first argument is a specifier. */
  async get(method: string, args: readonly unknown[]): Promise<Fetched | null> {
    const [specifier, second, third] = args;
    // From Vitest 4 on the importer comes second, and does not affect an absolute path.
    const ignoresSecond = third !== undefined && String(specifier).startsWith('/');
    const key = `${method}\0${specifier}\0${ignoresSecond ? '' : second}\0${third}`;
    const result =
      this.#cache.get(key) ?? (await this.#rpc.call<Fetched | null>('vitest', this.#worker.project, method, args));
    if (!result) return result;
    // `invalidate` reports the server's first transform of a module, so a cached reply must not repeat it.
    if (!this.#cache.has(key) && !('cache' in result)) this.#cache.set(key, { ...result, ...{ invalidate: false } });
    for (const file of this.#filesOf(String(specifier), result)) this.used.add(file.replace(/\?.*/, ''));
    return { ...result };
  }

  /** The replies of Vitest 3 name no file, and its specifier may be absolute or relative to the root. */
  #filesOf(specifier: string, { file, id }: Fetched): string[] {
    const named = file ?? id;
    if (named) return [named];
    return specifier.startsWith('/')
      ? [specifier.replace(/^\/@fs/, ''), path.join(this.#worker.config.root, specifier)]
      : [];
  }
}
