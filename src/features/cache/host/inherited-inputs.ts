import fs from 'node:fs';
import { distPath } from '../../../core/dist-path.js';
import type { RunMessage } from '../../../core/protocol/records.js';
import { isDependency } from '../protocol.js';
import { SCRIPT, type Sighting } from './access.js';
import { callers, IMPORT, REQUIRE } from './callers.js';
import { KeptModules } from './loaded-modules.js';

const OWN_CODE = distPath('');

/** Finding who is behind a sighting takes a stack trace. Past this many for one, it counts for every later file. */
const MOST_TRACES = 20;

const { statSync } = fs;
const isFile = (file: string): boolean => statSync(file, { throwIfNoEntry: false })?.isFile() === true;

function addTo<Key>(map: Map<Key, Set<Sighting>>, key: Key, sighting: Sighting): void {
  map.set(key, (map.get(key) ?? new Set()).add(sighting));
}

/**
 * What a file in a shared process depends on without touching it, since code that stays loaded touched it earlier.
 * What a preload or a dependency touched counts for all later files, and what a module of the project touched for
 * those that use the module.
 */
export class Heritage {
  readonly #root: string;
  readonly #modules: KeptModules;
  readonly #common = new Set<Sighting>();
  /** By module: what its code has touched, and what Node looked at to find it. */
  readonly #touched = new Map<string, Set<Sighting>>();
  readonly #ways = new Map<string, Set<Sighting>>();
  readonly #traces = new Map<Sighting, number>();
  #file: RunMessage | undefined;
  #hasOpenedTest = false;
  /** The host says that what runs now does so for all files. */
  isCommon = false;

  constructor(root: string) {
    this.#root = root;
    this.#modules = new KeptModules((file) => this.#isProjects(file));
  }

  beginFile(file: RunMessage): void {
    this.#file = file;
    this.#traces.clear();
    this.#modules.beginFile(file);
  }

  resolved(module: string, way: readonly Sighting[]): void {
    this.#opened(module);
    const isCommon = this.#isPreloading || !this.#isProjects(module);
    for (const sighting of way) {
      if (isCommon) this.#common.add(sighting);
      else addTo(this.#ways, module, sighting);
    }
  }

  /** Call it while the code that is behind the sighting runs. */
  charge(sighting: Sighting, lasting = false): void {
    const subject = sighting.slice(1);
    const isTestFile = this.#opened(subject);
    if (sighting[0] === 'r' && this.#modules.noteIfLoading(subject, this.#isPreloading)) {
      this.#touched.delete(subject);
      return;
    }
    if (isTestFile) return;
    // That a module counts for everyone says nothing yet of what it imports.
    if (this.#common.has(sighting) && !(SCRIPT.test(subject) && this.#isProjects(subject))) return;
    const traces = (this.#traces.get(sighting) ?? 0) + 1;
    this.#traces.set(sighting, traces);
    const isTooFrequent = traces > MOST_TRACES && sighting[0] !== 'd';
    if (lasting || this.#isPreloading || isTooFrequent || isDependency(this.#root, subject)) this.#common.add(sighting);
    else this.#trace(sighting);
  }

  /** For a sighting of another thread, where scripts are read for this one's imports. */
  chargeUntraced(sighting: Sighting): void {
    const subject = sighting.slice(1);
    if (this.#opened(subject)) return;
    const isSource = SCRIPT.test(subject) && this.#isProjects(subject) && !this.#isPreloading;
    if (isSource && sighting[0] === 'r') this.#modules.noteImport(subject);
    else if (!isSource) this.#common.add(sighting);
  }

  /** Adds the heritage to what the file itself has touched, and gives the files that loaded modules for it. */
  bequeath(seen: Set<Sighting>): string[] {
    const { inherited, lenders } = this.#modules.endFile();
    for (const sighting of this.#common) seen.add(sighting);
    for (const module of inherited) {
      seen.add(`r${module}`);
      for (const sighting of this.#touched.get(module) ?? []) seen.add(sighting);
    }
    for (const [module, way] of this.#ways) {
      if (seen.has(`r${module}`)) for (const sighting of way) seen.add(sighting);
    }
    return lenders;
  }

  /** Until the first test file is opened, all that runs is a preload. */
  get #isPreloading(): boolean {
    return this.isCommon || !this.#hasOpenedTest;
  }

  #isProjects(file: string): boolean {
    return !file.startsWith('node:') && !file.startsWith(OWN_CODE) && !isDependency(this.#root, file);
  }

  #opened(file: string): boolean {
    const isTestFile = file === this.#file?.absolutePath;
    if (isTestFile) this.#hasOpenedTest = true;
    return isTestFile;
  }

  #trace(sighting: Sighting): void {
    const stack = callers();
    const [innermost] = stack;
    const subject = sighting.slice(1);
    // Node also looks at each folder on the way to a module.
    if (innermost === IMPORT && sighting[0] === 'r' && isFile(subject)) this.#modules.noteImport(subject);
    if (innermost === IMPORT && sighting[0] !== 'p') return;
    if (innermost?.startsWith(OWN_CODE)) return;
    for (const file of stack) if (this.#isProjects(file)) addTo(this.#touched, file, sighting);

    const outer = stack.find((file) => !isDependency(this.#root, file));
    const isDependencys = innermost !== undefined && outer !== innermost;
    // A dependency may keep what it reads. What it starts is the caller's, unless it does so as it loads.
    const isKept =
      sighting[0] === 'd' ? isDependencys && (outer === REQUIRE || outer === IMPORT) : isDependencys || !innermost;
    if (isKept) this.#common.add(sighting);
  }
}
