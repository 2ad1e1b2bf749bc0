import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { distPath } from '../../../core/dist-path.js';
import { isInside } from '../../../core/paths.js';
import type { StartMessage } from '../../../core/protocol/records.js';
import { isDependency } from '../protocol.js';
import { type AccessHint, type AccessSink, SCRIPT } from './access.js';

// Tests may stub `fs`, `path` and `process`.
const { existsSync } = fs;
const { resolve, isAbsolute, dirname, join, sep } = path;
const { cwd } = process;
const isPlugAndPlay = process.versions.pnp !== undefined;

/** Paths that are never inputs: devices, the kernel's files, and the caches of transformers. */
const NO_INPUT =
  /^\/(dev|proc|sys)(\/|$)|[\\/]node_modules[\\/]\.(cache|vite[\w-]*)([\\/]|$)|[\\/]tsx-[^\\/]+([\\/]\d+-\w+)?$/;
const NORMAL = /^(\/\.?[^/.][^/]*)+$/;
const OWN_PACKAGE = [distPath(''), distPath('../package.json')];
/** Jest's parser of arguments lists the folders above the main module, in search of a package.json. */
const OWN_FOLDERS = [resolve(distPath('')), resolve(distPath('..'))];

export type ProbeSettings = Pick<StartMessage, 'root' | 'scratch' | 'inputs'>;

/** Yarn gives a package with peer dependencies a path for each set of them: BASE/__virtual__/ID/STEPS_UP/REST. */
const VIRTUAL = /^(.*)[\\/]__virtual__[\\/][^\\/]+[\\/](\d+)[\\/](.*)/;

function withoutVirtual(file: string): string {
  const [, base, stepsUp, rest = ''] = VIRTUAL.exec(file) ?? [];
  return base === undefined ? file : resolve(base, '../'.repeat(Number(stepsUp)), rest);
}

function absolute(given: unknown): string | undefined {
  if (given instanceof URL) return fileURLToPath(given);
  if (typeof given !== 'string' && !(given instanceof Uint8Array)) return undefined;
  const text = (typeof given === 'string' ? given : Buffer.from(given).toString()).replace(/^\\\\\?\\(?=\w:)/, '');
  if (sep === '/' && NORMAL.test(text)) return text;
  return isAbsolute(text) ? resolve(text) : resolve(cwd(), text);
}

/** Tells the paths that are inputs of the current test file from those that it has made itself. */
export class PathTracker {
  /** Where accesses go. It is swapped while a module's lookups are collected. */
  sink: AccessSink;
  /** Set while `require` resolves a module. Those accesses are not recorded, but derived from the result. */
  isResolving = false;
  readonly #order: ProbeSettings;
  readonly #ignored: string[];
  /** Whether each path existed when this process first came to it. */
  readonly #existed = new Map<string, boolean>();
  /** Caches `#relevant`, since most paths are accessed many times. */
  readonly #relevance = new Map<unknown, string | false>();
  readonly #checked = new Set<string>();
  readonly #written = new Set<string>();
  /** Folders that the test file has created, and whether the name of each is random. */
  readonly #made = new Map<string, boolean>();
  readonly #scoped = new Set<string>();

  constructor(order: ProbeSettings, sink: AccessSink) {
    this.#order = order;
    this.#ignored = [...OWN_PACKAGE, dirname(order.scratch), resolve(order.root, '.paralane')];
    this.sink = sink;
  }

  beginFile(): void {
    // A package.json that the last file has written was left out, and has to be noted anew.
    if (this.#written.size > 0 || this.#made.size > 0) this.#scoped.clear();
    for (const known of [this.#checked, this.#written, this.#made]) known.clear();
  }

  ignore(folder: string): void {
    this.#ignored.push(folder);
    this.#relevance.clear();
  }

  get followsDependencies(): boolean {
    return this.#order.inputs === 'all';
  }

  isDependency(file: string): boolean {
    return isDependency(this.#order.root, file);
  }

  note(kind: 'r' | 'l' | 'p', given: unknown, hint?: AccessHint): void {
    const file = this.#relevant(given);
    if (!file || this.#written.has(file)) return;
    if (kind !== 'l' && this.#order.root.startsWith(file) && isInside(file, this.#order.root)) return;
    const made = this.#madeAbove(file);
    if (made) {
      // A new folder holds only the test's own output, as long as the folder is new in each run.
      if (!this.#made.get(made)) this.sink(`p${made}`);
      return;
    }
    this.#checkExistence(file);
    this.sink(`${kind}${file}`, hint);
    if (kind === 'r' && SCRIPT.test(file)) this.#noteScope(dirname(file));
  }

  /** Notes a write. With `replaces`, the old content is gone, so the path is no input from now on. */
  wrote(given: unknown, replaces: boolean): void {
    const file = this.#relevant(given);
    if (!file || this.#madeAbove(file)) return;
    if (replaces) this.#written.add(file);
    this.sink(`w${file}`);
  }

  /** Notes a new folder: before it is created, or with `isRandom` afterwards. */
  madeFolder(given: unknown, isRandom: boolean): void {
    const folder = this.#relevant(given);
    if (!folder || this.#madeAbove(folder) || (!isRandom && existsSync(folder))) return;
    if (!isRandom) this.#checkExistence(folder);
    this.#made.set(folder, isRandom);
    this.sink(`w${folder}`);
  }

  #relevant(given: unknown): string | undefined {
    const known = this.#relevance.get(given);
    if (known !== undefined) return known || undefined;
    const found = absolute(given);
    if (!found) return undefined;
    const file = isPlugAndPlay ? withoutVirtual(found) : found;
    const inDependency = this.isDependency(file);
    const isRelevant =
      (this.followsDependencies || !inDependency) &&
      !this.#ignored.some((start) => file.startsWith(start)) &&
      (file === this.#order.root || !OWN_FOLDERS.includes(file)) &&
      ((file.startsWith(this.#order.root) && !inDependency) || !NO_INPUT.test(file));
    if (file === given) this.#relevance.set(file, isRelevant && file);
    return isRelevant ? file : undefined;
  }

  #madeAbove(file: string): string | undefined {
    if (this.#made.size === 0) return undefined;
    for (let folder = file; folder !== dirname(folder); folder = dirname(folder)) {
      if (this.#made.has(folder)) return folder;
    }
    return undefined;
  }

  /** The parent hashes inputs after the run, and has to know if one was created or removed meanwhile. */
  #checkExistence(file: string): void {
    if (!this.followsDependencies || this.#checked.has(file) || this.isDependency(file)) return;
    this.#checked.add(file);
    const exists = existsSync(file);
    if (!exists) this.sink(`m${file}`);
    if (this.#existed.get(file) === !exists) this.sink('uunknown');
    else this.#existed.set(file, exists);
  }

  /** The nearest package.json decides how a script loads. Node reads it in native code, and only once. */
  #noteScope(folder: string): void {
    if (this.#scoped.has(folder)) return;
    this.#scoped.add(folder);
    const manifest = join(folder, 'package.json');
    this.note('r', manifest, 'lasting');
    if (!existsSync(manifest) && dirname(folder) !== folder) this.#noteScope(dirname(folder));
  }
}
