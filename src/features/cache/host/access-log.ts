import type { Inputs, UntrackedEffect } from '../protocol.js';
import type { AccessSink, InputAccess } from './access.js';
import type { InheritedInputs } from './inherited-inputs.js';

/** Collects the accesses of the current test file. */
export class AccessLog {
  readonly #inheritance: InheritedInputs | undefined;
  #seen = new Set<InputAccess>();
  /** Missing paths and threads are kept for the whole process, not for one file. */
  readonly #missing = new Set<string>();
  readonly #threads = { s: new Set<string>(), f: new Set<string>() };

  /** `inheritance` is absent in a process that runs only one file. */
  constructor(inheritance: InheritedInputs | undefined) {
    this.#inheritance = inheritance;
  }

  readonly add: AccessSink = (access, lasting) => {
    if (this.#store(access)) this.#inheritance?.attribute(access, lasting);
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
    const lists: Record<string, string[]> = { r: [], l: [], p: [], w: [], e: [], u: [] };
    for (const access of seen) lists[access.charAt(0)]?.push(access.slice(1));
    const { r: files = [], l: folders, p = [], w: written, e: env, u } = lists;
    const probed = p.filter((file) => !seen.has(`r${file}`));
    const wasAccessed = (file: string): boolean => seen.has(`r${file}`) || seen.has(`l${file}`) || seen.has(`p${file}`);
    const [missing, doubts] = [[...this.#missing].filter(wasAccessed), u as UntrackedEffect[]];
    return { source: 'recorded', files, folders, probed, missing, written, env, lenders, doubts };
  }

  /** Stores an access, and says whether it is of a kind that a later file can inherit. */
  #store(access: InputAccess): boolean {
    const kind = access.charAt(0);
    if (kind === 'm') this.#missing.add(access.slice(1));
    else if (kind === 's' || kind === 'f') this.#threads[kind].add(access.slice(1));
    else this.#seen.add(access);
    return 'rlpeu'.includes(kind);
  }
}
