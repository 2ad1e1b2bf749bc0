import type { RunMessage } from '../../../core/protocol/records.js';
import type { Inputs, UntrackedEffect } from '../protocol.js';
import type { AccessHint, AccessSink, InputAccess } from './access.js';

/** Decides which accesses of a process count for its later files too. */
export interface Inheritance {
  /** Set by the host while it runs code on behalf of all files, such as a root hook. */
  isCommon: boolean;
  /** The accesses that count for all later files. It only grows. */
  readonly common: ReadonlySet<InputAccess>;
  /** The files among them that count for the other processes of the suite too. */
  readonly forSuite?: ReadonlySet<string>;
  beginFile(file: RunMessage): void;
  /** It looks at the call stack, so it must be called during the access. */
  attribute(access: InputAccess, hint?: AccessHint): void;
  /** For an access in another thread. */
  attributeUntraced(access: InputAccess): void;
  /** Takes the paths that Node tried while it resolved a module. */
  resolved(module: string, lookups: readonly InputAccess[]): void;
  /** Adds the other inherited inputs to `seen`, and returns the ids of the earlier files that loaded modules for this one. */
  addInherited(seen: Set<InputAccess>): string[];
}

function toInputs(accesses: Iterable<InputAccess>, isRead: (file: string) => boolean): Inputs {
  const lists: Record<string, string[]> = { r: [], l: [], p: [], w: [], e: [], n: [], u: [] };
  for (const access of accesses) lists[access.charAt(0)]?.push(access.slice(1));
  const { r: files = [], l: folders, p = [], w: written, e: env, n: names, u } = lists;
  const probed = p.filter((file) => !isRead(file));
  return { source: 'recorded', files, folders, probed, names, written, env, doubts: u as UntrackedEffect[] };
}

/** Collects the accesses of the current test file. */
export class AccessLog {
  readonly #inheritance: Inheritance | undefined;
  #seen = new Set<InputAccess>();
  #commonTaken = 0;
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

  /** What was recorded since the last call: for the current file alone, and for all later files too, if anything. */
  take(): { own: Inputs; common?: Inputs } {
    const seen = this.#seen;
    this.#seen = new Set();
    const lenders = this.#inheritance?.addInherited(seen);
    if ([...this.#threads.s].some((id) => !this.#threads.f.has(id))) seen.add('uthread');
    const common = this.#inheritance?.common ?? new Set();
    const added = common.size > this.#commonTaken ? [...common].slice(this.#commonTaken) : undefined;
    this.#commonTaken = common.size;
    const own = [...seen].filter((access) => !common.has(access));
    const isCommonRead = (file: string): boolean => common.has(`r${file}`);
    return {
      own: {
        ...toInputs(own, (file) => seen.has(`r${file}`) || isCommonRead(file)),
        missing: [...this.#missing],
        lenders,
      },
      common: added && { ...toInputs(added, isCommonRead), forSuite: [...(this.#inheritance?.forSuite ?? [])] },
    };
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
