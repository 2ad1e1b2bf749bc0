import path from 'node:path';
import type { InputRecorder } from '../../../features/cache/protocol.js';
import { wrapMethod } from '../../../host/wrap-method.js';
import type { WorkerSpec } from '../protocol.js';
import type { Evaluator } from './evaluator.js';
import type { RpcClient } from './rpc.js';
import { attachSourceMap } from './source-maps.js';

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

/** A reply, with the files that a test depends on by it. */
interface Fetched {
  readonly reply: ModuleReply;
  files?: readonly string[];
}

/** Asks the Vite server for each module once a process, however many files load it anew. */
export class ModuleFetcher {
  readonly #inputs: InputRecorder | undefined;
  readonly #cache = new Map<string, Fetched>();
  readonly #rpc: RpcClient;
  readonly #worker: WorkerSpec;
  #defersSourceMaps = false;

  constructor(rpc: RpcClient, worker: WorkerSpec, inputs: InputRecorder | undefined) {
    this.#inputs = inputs;
    this.#rpc = rpc;
    this.#worker = worker;
  }

  /** From now on, a module gets its source map only when Vitest looks for it, if Vitest does that in the known way. */
  deferSourceMaps({ modules, sourceMap, fetched }: Evaluator): void {
    this.#defersSourceMaps = sourceMap in modules;
    if (!this.#defersSourceMaps) return;
    wrapMethod<[string]>(modules, sourceMap, (proceed, [id]) => {
      const module = fetched(id);
      if (module?.code) module.code = attachSourceMap(module.code, this.#worker.sourceMaps);
      return proceed();
    });
  }

  async get(method: string, args: readonly unknown[]): Promise<ModuleReply | null> {
    const key = moduleKey(method, args);
    const fetched = this.#cache.get(key) ?? (await this.#ask(key, method, args));
    if (!fetched) return null;
    const { reply } = fetched;
    fetched.files ??= this.#filesOf(String(args[0]), reply).map((file) => path.normalize(file.replace(/\?.*/, '')));
    for (const file of fetched.files) this.#inputs?.module(file);
    if (!reply.code || this.#defersSourceMaps) return { ...reply };
    return { ...reply, code: attachSourceMap(reply.code, this.#worker.sourceMaps) };
  }

  async #ask(key: string, method: string, args: readonly unknown[]): Promise<Fetched | undefined> {
    let fetched: Fetched | undefined;
    try {
      const { reply, entries = [] } = await this.#rpc.call<ModuleAnswer>('module', this.#worker.project, method, args);
      for (const [known, each] of entries) this.#cache.set(known, { reply: each });
      fetched = this.#cache.get(key) ?? (reply ? { reply } : undefined);
      return fetched;
    } finally {
      const [request = '', importer = ''] = args.slice(0, 2).map(String);
      const from = path.isAbsolute(importer) ? importer : path.join(this.#worker.config.root, '_');
      if (!fetched) this.#inputs?.unresolved(request, from);
    }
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
