import fs from 'node:fs';
import { distPath } from '../../../core/dist-path.js';
import type { RunMessage } from '../../../core/protocol/records.js';
import { isDependency } from '../protocol.js';
import { type AccessHint, type InputAccess, SCRIPT } from './access.js';
import type { Inheritance } from './access-log.js';
import { callers, IMPORT, REQUIRE } from './callers.js';
import { LoadedModules } from './loaded-modules.js';

const OWN_CODE = distPath('');

/** Attributing an access to a module costs a stack trace. Past this many, it counts for every later file. */
const MOST_TRACES = 20;

const { statSync } = fs;
const isFile = (file: string): boolean => statSync(file, { throwIfNoEntry: false })?.isFile() === true;

function addTo<Key>(map: Map<Key, Set<InputAccess>>, key: Key, access: InputAccess): void {
  map.set(key, (map.get(key) ?? new Set()).add(access));
}

/**
 * What a file in a shared process depends on without touching it, since code that stays loaded touched it earlier.
 * What a preload or a dependency touched counts for all later files, and what a module of the project touched for
 * those that use the module.
 */
export class InheritedInputs implements Inheritance {
  readonly #root: string;
  readonly #modules: LoadedModules;
  readonly common = new Set<InputAccess>();
  /** By module: the accesses of its code, and the paths that Node tried while it resolved the module. */
  readonly #touched = new Map<string, Set<InputAccess>>();
  readonly #lookups = new Map<string, Set<InputAccess>>();
  readonly #traces = new Map<InputAccess, number>();
  #file: RunMessage | undefined;
  #hasOpenedTest = false;
  isCommon = false;

  constructor(root: string) {
    this.#root = root;
    this.#modules = new LoadedModules((file) => this.#isProjectFile(file));
  }

  beginFile(file: RunMessage): void {
    this.#file = file;
    this.#traces.clear();
    this.#modules.beginFile(file);
  }

  resolved(module: string, lookups: readonly InputAccess[]): void {
    this.#noteIfTestFile(module);
    const isCommon = this.#isPreloading || !this.#isProjectFile(module);
    for (const access of lookups) {
      if (isCommon) this.common.add(access);
      else addTo(this.#lookups, module, access);
    }
  }

  attribute(access: InputAccess, hint?: AccessHint): void {
    const subject = access.slice(1);
    const isTestFile = this.#noteIfTestFile(subject);
    if (access[0] === 'r' && this.#modules.noteIfLoading(subject, this.#isPreloading)) {
      this.#touched.delete(subject);
      return;
    }
    if (isTestFile) return;
    // A project module that counts for all files is still traced, to find what it imports.
    if (this.common.has(access) && !(SCRIPT.test(subject) && this.#isProjectFile(subject))) return;
    const traces = (this.#traces.get(access) ?? 0) + 1;
    this.#traces.set(access, traces);
    const isTooFrequent = traces > MOST_TRACES && access[0] !== 'u';
    if (hint === 'lasting' || this.#isPreloading || isTooFrequent || isDependency(this.#root, subject))
      this.common.add(access);
    else this.#trace(access);
  }

  /** For an access in another thread, such as a loader's, which reads scripts for the main thread's imports. */
  attributeUntraced(access: InputAccess): void {
    const subject = access.slice(1);
    if (this.#noteIfTestFile(subject)) return;
    const isSource = SCRIPT.test(subject) && this.#isProjectFile(subject) && !this.#isPreloading;
    if (isSource && access[0] === 'r') this.#modules.noteImport(subject);
    else if (!isSource) this.common.add(access);
  }

  addInherited(seen: Set<InputAccess>): string[] {
    const { inherited, lenders } = this.#modules.endFile();
    for (const module of inherited) {
      seen.add(`r${module}`);
      for (const access of this.#touched.get(module) ?? []) seen.add(access);
    }
    for (const access of seen) {
      if (access[0] === 'r') for (const lookup of this.#lookups.get(access.slice(1)) ?? []) seen.add(lookup);
    }
    return lenders;
  }

  /** Until the first test file is opened, all that runs is a preload. */
  get #isPreloading(): boolean {
    return this.isCommon || !this.#hasOpenedTest;
  }

  #isProjectFile(file: string): boolean {
    return !file.startsWith('node:') && !file.startsWith(OWN_CODE) && !isDependency(this.#root, file);
  }

  #noteIfTestFile(file: string): boolean {
    const isTestFile = file === this.#file?.absolutePath;
    if (isTestFile) this.#hasOpenedTest = true;
    return isTestFile;
  }

  #trace(access: InputAccess): void {
    const stack = callers();
    const [innermost] = stack;
    const subject = access.slice(1);
    // Node also looks at each folder on the way to a module.
    if (innermost === IMPORT && access[0] === 'r' && isFile(subject)) this.#modules.noteImport(subject);
    if (innermost === IMPORT && access[0] !== 'p') return;
    if (innermost?.startsWith(OWN_CODE)) return;
    for (const file of stack) if (this.#isProjectFile(file)) addTo(this.#touched, file, access);

    const outer = stack.find((file) => !isDependency(this.#root, file));
    const inDependency = innermost !== undefined && outer !== innermost;
    // A dependency may cache what it reads. Its untracked effects are its caller's, unless they occur as it loads.
    const isKept =
      access[0] === 'u' ? inDependency && (outer === REQUIRE || outer === IMPORT) : inDependency || !innermost;
    if (isKept) this.common.add(access);
  }
}
