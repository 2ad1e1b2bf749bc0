import path from 'node:path';
import type { InputRecorder } from '../../../features/cache/protocol.js';
import type { WorkerSpec } from '../protocol.js';
import type { RpcClient } from './rpc.js';

export interface ModuleReply {
  readonly id?: string;
  readonly file?: string | null;
  readonly url?: string;
  readonly code?: string;
}

/** The service's answer: a reply that holds only once, or replies to keep, by `moduleKey`, that this host lacks. */
export interface ModuleAnswer {
  readonly reply?: ModuleReply | null;
  readonly entries?: readonly (readonly [string, ModuleReply])[];
}

/** `method` is an RPC method of Vitest's that resolves or fetches; its first argument is a specifier. */
export function moduleKey(method: string, [specifier, second, third]: readonly unknown[]): string {
  // From Vitest 4 on the importer comes second, and does not affect an absolute path.
  const ignoresSecond = third !== undefined && String(specifier).startsWith('/');
  return `${method}\0${specifier}\0${ignoresSecond ? '' : second}\0${third}`;
}

/** Vite names a file outside its root `/@fs/home/…`, or on Windows `/@fs/C:/…`. */
export const withoutFsPrefix = (url: string): string => url.replace(/^\/@fs(?:\/(?=[A-Za-z]:))?/, '');

/** Asks the Vite server for each module once a process, however many files load it anew. */
export class ModuleFetcher {
  readonly #inputs: InputRecorder | undefined;
  readonly #cache = new Map<string, ModuleReply>();
  readonly #rpc: RpcClient;
  readonly #worker: WorkerSpec;

  constructor(rpc: RpcClient, worker: WorkerSpec, inputs: InputRecorder | undefined) {
    this.#inputs = inputs;
    this.#rpc = rpc;
    this.#worker = worker;
  }

  async get(method: string, args: readonly unknown[]): Promise<ModuleReply | null | undefined> {
    const key = moduleKey(method, args);
    const [request = '', importer = ''] = args.slice(0, 2).map(String);
    const noteUnresolved = (): void =>
      this.#inputs?.unresolved(
        request,
        path.isAbsolute(importer) ? importer : path.join(this.#worker.config.root, '_'),
      );
    const answer = this.#cache.has(key)
      ? {}
      : await this.#rpc.call<ModuleAnswer>('module', this.#worker.project, method, args).catch((error) => {
          noteUnresolved();
          throw error;
        });
    for (const [known, reply] of answer.entries ?? []) this.#cache.set(known, reply);
    const result = this.#cache.get(key) ?? answer.reply;
    if (!result) noteUnresolved();
    if (!result) return result;
    for (const file of this.#filesOf(request, result)) this.#inputs?.module(path.normalize(file.replace(/\?.*/, '')));
    return { ...result };
  }

  /** The replies of Vitest 3 name no file, and its specifier may be absolute or relative to the root. */
  #filesOf(specifier: string, { file, id }: ModuleReply): string[] {
    const named = file ?? id;
    if (named) return [named];
    return specifier.startsWith('/')
      ? [withoutFsPrefix(specifier), path.join(this.#worker.config.root, specifier)]
      : [];
  }
}
