import path from 'node:path';
import { distPath } from '../../../core/dist-path.js';
import type { RunMessage } from '../../../core/protocol/records.js';
import { isDependency, isModuleFile, MOCKS_NAME, moduleNameOf, OUTSIDE_NAME } from '../protocol.js';
import type { AccessHint, InputAccess } from './access.js';
import type { Inheritance } from './access-log.js';
import { IMPORT, REQUIRE } from './callers.js';
import type { PathTracker } from './path-tracker.js';
import { toolConfigRecorder } from './tool-configs.js';
import { BUNDLER_FILE, type Toolchain } from './toolchain.js';

const { basename, dirname, extname, isAbsolute, sep } = path;
const OWN_CODE = distPath('');

/** Attributing an access costs a stack trace. Past this many in one file, it counts for every later file. */
const MOST_TRACES = 50;
/** Captures the name of a file's package, without its scope. */
const PACKAGE_NAME = /.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?([^\\/]+)/;

/**
 * The inputs of test files under a runner that has a module system of its own, and evaluates the project's modules
 * anew for each file. What those modules or the runner access counts for the current file. Any other code stays loaded
 * and may cache, so its accesses count for all later files of the process too.
 */
export class RunnerInputs implements Inheritance {
  /** The project's modules that the current file has used. */
  readonly modules = new Set<string>();
  readonly forSuite = new Set<string>();
  /** How many modules are being transformed. */
  transforms = 0;
  isCommon = false;
  keepsModules = false;
  readonly #root: string;
  readonly #toolchain: Toolchain;
  readonly common = new Set<InputAccess>([`n${MOCKS_NAME}`]);
  /** Paralane's own reads during this file. Those of its modules are loads, and the rest may have filled a cache. */
  readonly #ownReads = new Set<string>();
  readonly #traces = new Map<InputAccess, number>();
  readonly #files: string[] = [];
  #isReporting = false;

  constructor(root: string, toolchain: Toolchain) {
    this.#root = root;
    this.#toolchain = toolchain;
  }

  beginFile({ id }: RunMessage): void {
    this.#files.push(id);
    this.#traces.clear();
    if (!this.keepsModules) this.modules.clear();
  }

  /** Returns the function with which the runner reports each module that the current file uses. */
  moduleRecorder(paths: PathTracker): (file: string) => void {
    const noteConfigs = toolConfigRecorder(paths);
    /** Whether each dependency's file is a bundler's. */
    const dependencies = new Map<string, boolean>();
    const noteDependency = (file: string): void => {
      dependencies.set(file, BUNDLER_FILE.test(file));
      paths.note('r', file, 'lasting');
      const name = PACKAGE_NAME.exec(file)?.[1];
      if (name) this.common.add(`n${moduleNameOf(name)}`);
    };
    const noteSource = (file: string): void => {
      this.modules.add(file);
      noteConfigs(dirname(file));
      paths.note('r', file);
      paths.sink(`n${moduleNameOf(file)}`);
      // The request may have left out an extension of the project's own, such as `.graphql`.
      if (!isModuleFile(file)) paths.sink(`n${moduleNameOf(file.slice(0, file.length - extname(file).length))}`);
      if (file.startsWith(this.#root + sep)) return;
      paths.sink(`n${OUTSIDE_NAME}`);
      // Names are looked for only below the root.
      paths.note('l', dirname(file));
      if (basename(file).startsWith('index.')) paths.note('l', dirname(dirname(file)));
    };
    return (file) => {
      if (this.modules.has(file) || !isAbsolute(file) || file.startsWith(OWN_CODE)) return;
      this.reporting(() => {
        if (!dependencies.has(file)) (isDependency(this.#root, file) ? noteDependency : noteSource)(file);
        if (dependencies.get(file)) paths.sink('unative');
      });
    };
  }

  /** Runs `work`, whose accesses the runner's host reports again for each file that has them. */
  reporting(work: () => void): void {
    this.#isReporting = true;
    try {
      work();
    } finally {
      this.#isReporting = false;
    }
  }

  attribute(access: InputAccess, hint?: AccessHint): void {
    if (this.common.has(access)) return;
    const isLasting = hint === 'lasting' || this.isCommon || this.keepsModules;
    const isPerFile = !isLasting && !isDependency(this.#root, access.slice(1));
    if (isPerFile && (this.#isReporting || this.#recursForEachFile(access, hint))) return;
    this.common.add(access);
    if (isPerFile && this.transforms > 0 && access[0] === 'r') this.forSuite.add(access.slice(1));
  }

  attributeUntraced(access: InputAccess): void {
    this.common.add(access);
  }

  resolved(_module: string, lookups: readonly InputAccess[]): void {
    for (const access of lookups) this.common.add(access);
  }

  addInherited(): string[] {
    for (const file of this.#ownReads) if (!this.modules.has(file)) this.common.add(`r${file}`);
    this.#ownReads.clear();
    return this.keepsModules ? this.#files.slice(0, -1) : [];
  }

  /** Whether the code that is making this access would make it again for another file that depends on it. */
  #recursForEachFile(access: InputAccess, hint?: AccessHint): boolean {
    const traces = (this.#traces.get(access) ?? 0) + 1;
    this.#traces.set(access, traces);
    if (traces > MOST_TRACES && access[0] !== 'u' && !this.modules.has(access.slice(1))) return false;
    const { stack, isOwnCall } = this.#toolchain.trace();
    const isLoader = (file: string): boolean => file === REQUIRE || file === IMPORT || this.#toolchain.isRunner(file);
    const [caller] = stack;
    if (caller !== undefined && this.modules.has(caller)) return true;
    if (access[0] === 'u') {
      // A dependency's effect is its caller's, unless it occurs as the dependency loads.
      const outer = stack.findIndex((file) => this.modules.has(file));
      return outer > 0 && !stack.slice(0, outer).some(isLoader);
    }
    if (access[0] === 'e' || (caller !== undefined && !this.#toolchain.isRunner(caller))) return false;
    if (!isOwnCall) return caller !== undefined;
    // Unless the runner is loading a module, paralane takes a `stat` to validate a cache of what a transformer has read.
    if (access[0] !== 'r' || (hint === 'stat' && caller === undefined)) return false;
    this.#ownReads.add(access.slice(1));
    return true;
  }
}
