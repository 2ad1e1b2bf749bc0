import type { RunMessage } from '../../../core/protocol/records.js';
import type { Inputs, UntrackedEffect } from '../protocol.js';
import type { AccessHint, AccessSink, InputAccess } from './access.js';

/** Decides which accesses of a process count for its later files too. */
export interface Inheritance {
  /** Set by the host while it runs code on behalf of all files, such as a root hook. */
  isCommon: boolean;
  beginFile(file: RunMessage): void;
  /** It looks at the call stack, so it must be called during the access. */
  attribute(access: InputAccess, hint?: AccessHint): void;
  /** For an access in another thread. */
  attributeUntraced(access: InputAccess): void;
  /** Takes the paths that Node tried while it resolved a module. */
  resolved(module: string, lookups: readonly InputAccess[]): void;
  /** Adds the inherited inputs to `seen`, and returns the ids of the earlier files that loaded modules for this one. */
  addInherited(seen: Set<InputAccess>): string[];
}

/** Collects the accesses of the current test file. */
export class AccessLog {
  readonly #inheritance: Inheritance | undefined;
  #seen = new Set<InputAccess>();
  /** Missing paths and threads are kept for the whole process, not for one file. */
  readonly #missing = new Set<string>();
  readonly #threads = { s: new Set<string>(), f: new Set<string>() };

  /** `inheritance` is absent in a process that runs only one file. */
  constructor(inheritance: Inheritance | undefined) {
    this.#inheritance = inheritance;
  }

  readonly add: AccessSink = (access, hint) => {
    if (this.#store(access)) this.#inheritance?.attribute(access, hint);
  };

  addFromThread(access: InputAccess): void {
    if (this.#store(access)) this.#inheritance?.attributeUntraced(access);
  }

  addLookups(module: string, lookups: readonly InputAccess[]): void {
    const inputs = lookups.filter((access) => this.#store(access));
    this.#inheritance?.resolved(module, inputs);
  }

  /** The inputs that were recorded since the last call. */
  take(): Inputs {
    const seen = this.#seen;
    this.#seen = new Set();
    const lenders = this.#inheritance?.addInherited(seen);
    if ([...this.#threads.s].some((id) => !this.#threads.f.has(id))) seen.add('uthread');
    const lists: Record<string, string[]> = { r: [], l: [], p: [], w: [], e: [], n: [], u: [] };
    for (const access of seen) lists[access.charAt(0)]?.push(access.slice(1));
    const { r: files = [], l: folders, p = [], w: written, e: env, n: names, u } = lists;
    const probed = p.filter((file) => !seen.has(`r${file}`));
    const wasAccessed = (file: string): boolean => seen.has(`r${file}`) || seen.has(`l${file}`) || seen.has(`p${file}`);
    const [missing, doubts] = [[...this.#missing].filter(wasAccessed), u as UntrackedEffect[]];
    return { source: 'recorded', files, folders, probed, names, missing, written, env, lenders, doubts };
  }

  /** Stores an access, and says whether it is of a kind that a later file can inherit. */
  #store(access: InputAccess): boolean {
    const kind = access.charAt(0);
    if (kind === 'm') this.#missing.add(access.slice(1));
    else if (kind === 's' || kind === 'f') this.#threads[kind].add(access.slice(1));
    else this.#seen.add(access);
    return 'rlpenu'.includes(kind);
  }
}
