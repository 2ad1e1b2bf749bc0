import type { Link } from './link.js';

interface Fetched {
  readonly id?: string;
  readonly file?: string | null;
  readonly code?: string;
  readonly externalize?: string;
}

/** Asks the Vite server for each module once a process, however many files load it anew. */
export class Modules {
  /** The files behind all that was asked for. */
  readonly used = new Set<string>();
  /**
   * Added to the code of each module. V8 reuses the compiled form of a text that it has seen, but once coverage has
   * been stopped and started again, that form counts only whole functions.
   */
  suffix = '';
  readonly #known = new Map<string, Fetched>();
  readonly #link: Link;
  readonly #project: number;

  constructor(link: Link, project: number) {
    this.#link = link;
    this.#project = project;
  }

  /** `method` is one of Vitest's for resolving and fetching, whose first argument is a specifier. */
  async get(method: string, args: readonly unknown[]): Promise<Fetched | null> {
    const [specifier, second, third] = args;
    // From Vitest 4 on the importer comes second, and makes no difference to a path.
    const ignoresSecond = third !== undefined && String(specifier).startsWith('/');
    const key = `${method}\0${specifier}\0${ignoresSecond ? '' : second}\0${third}`;
    const result =
      this.#known.get(key) ?? (await this.#link.call<Fetched | null>('vitest', this.#project, method, args));
    if (!result) return result;
    // `invalidate` tells of the server's first transform, so it holds only once.
    if (!this.#known.has(key) && !('cache' in result)) this.#known.set(key, { ...result, ...{ invalidate: false } });
    const file = result.file ?? result.id;
    if (file) this.used.add(file.replace(/\?.*/, ''));
    return result.code ? { ...result, code: result.code + this.suffix } : { ...result };
  }
}
