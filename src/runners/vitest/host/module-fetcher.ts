import path from 'node:path';
import type { Link, Worker } from './rpc.js';

interface Fetched {
  readonly id?: string;
  readonly file?: string | null;
}

/** Asks the Vite server for each module once a process, however many files load it anew. */
export class Modules {
  /** The files behind all that was asked for. */
  readonly used = new Set<string>();
  readonly #known = new Map<string, Fetched>();
  readonly #link: Link;
  readonly #worker: Worker;

  constructor(link: Link, worker: Worker) {
    this.#link = link;
    this.#worker = worker;
  }

  /** `method` is one of Vitest's for resolving and fetching, whose first argument is a specifier. */
  async get(method: string, args: readonly unknown[]): Promise<Fetched | null> {
    const [specifier, second, third] = args;
    // From Vitest 4 on the importer comes second, and makes no difference to a path.
    const ignoresSecond = third !== undefined && String(specifier).startsWith('/');
    const key = `${method}\0${specifier}\0${ignoresSecond ? '' : second}\0${third}`;
    const result =
      this.#known.get(key) ?? (await this.#link.call<Fetched | null>('vitest', this.#worker.project, method, args));
    if (!result) return result;
    // `invalidate` tells of the server's first transform, so it holds only once.
    if (!this.#known.has(key) && !('cache' in result)) this.#known.set(key, { ...result, ...{ invalidate: false } });
    for (const file of this.#filesOf(String(specifier), result)) this.used.add(file.replace(/\?.*/, ''));
    return { ...result };
  }

  /** Vitest 3 names no file, and fetches by a path that may be from the root. */
  #filesOf(specifier: string, { file, id }: Fetched): string[] {
    const named = file ?? id;
    if (named) return [named];
    return specifier.startsWith('/')
      ? [specifier.replace(/^\/@fs/, ''), path.join(this.#worker.config.root, specifier)]
      : [];
  }
}
