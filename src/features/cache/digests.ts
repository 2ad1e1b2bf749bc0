import fs from 'node:fs';
import path from 'node:path';
import { EnvVariables } from '../../core/env-variables.js';
import { RUNNER_VARIABLES } from '../../runners/registry.js';
import { hash } from '../../storage/hash.js';
import { STATE_FOLDER } from '../../storage/state-folder.js';
import { dependencyHashesOf } from './dependency-hashes.js';
import { type FileTree, isOutputFile, readTree } from './file-tree.js';
import { indexByModuleName, REDIRECTION } from './module-names.js';
import { ALL_NAMES, isDependency } from './protocol.js';
import { portableJson } from './stored-paths.js';

/**
 * What a test file depends on, as a letter and a name:
 * - a path that it has `r`ead, `l`isted or `p`robed;
 * - `e`: a variable of its environment, or with `?` at the end only whether it is set, or with `*` all that have this prefix;
 * - `n`: which of the project's modules have this name;
 * - `t`: the tree of files below a folder, and `s`: the same without reports.
 *
 * A path that it has `w`ritten is stored the same way, for watch mode.
 */
export type Input = `${'r' | 'l' | 'p' | 'e' | 'n' | 't' | 's' | 'w'}${string}`;

export const MISSING = 'none';
/** The digest of an input that changed while the tests ran. It never matches a current digest. */
export const CHANGED_DURING_RUN = '?';

const CHUNK_BYTES = 16 * 1024 ** 2;
/** Of a dependency's file that is larger than a chunk, such as a native addon, only this much of each end is hashed. */
const SAMPLE_BYTES = 1024 ** 2;
/** A larger file of the project is known by its size and time of change, which errs on the side of running. */
const MOST_HASHED_BYTES = 256 * 1024 ** 2;
/** File times come from a clock that ticks coarsely, and on some file systems every two seconds. */
export const TICK_MS = 10;
const COARSE_TICK_MS = 2000;

/** Whether a file with this time may have changed after a moment. */
const isAfter = (fileTime: number, moment: number): boolean =>
  fileTime + (fileTime % 1000 === 0 ? COARSE_TICK_MS : TICK_MS) > moment;

export function isOwnVariable(name: string): boolean {
  return name.startsWith('PARALANE_') || Object.hasOwn(EnvVariables, name) || RUNNER_VARIABLES.includes(name);
}

interface State {
  readonly digest: string;
  /** What the digest was before digests were made the same for every checkout, where that differs. */
  readonly localDigest?: string;
  /** The time of the last change. Absent for an input of which only the kind or existence counts. */
  readonly changedAt?: number;
}

function listing(folder: string): State {
  const entries = fs.readdirSync(folder, { withFileTypes: true }).filter(({ name }) => name !== STATE_FOLDER);
  const names = entries.map((entry) => entry.name + (entry.isDirectory() ? '/' : entry.isFile() ? '' : '/?'));
  return { digest: hash(names.sort().join('\0')), changedAt: fs.statSync(folder).ctimeMs };
}

function hashLargeFile(file: string, size: number, isSampled: boolean): string {
  const chunks = Array.from({ length: Math.ceil(size / CHUNK_BYTES) }, (_, index) => index * CHUNK_BYTES);
  const buffer = Buffer.allocUnsafe(isSampled ? SAMPLE_BYTES : CHUNK_BYTES);
  const fd = fs.openSync(file, 'r');
  try {
    const read = (position: number): Buffer => buffer.subarray(0, fs.readSync(fd, buffer, 0, buffer.length, position));
    return hash([size, ...(isSampled ? [0, size - SAMPLE_BYTES] : chunks).map((at) => hash(read(at)))].join());
  } finally {
    fs.closeSync(fd);
  }
}

/** The current digests of a project's inputs. It looks at the tree of files only once. */
export class Digests {
  readonly #root: string;
  readonly #trees = new Map<string, FileTree>();
  #modulesByName: Map<string, string[]> | undefined;

  constructor(root: string) {
    this.#root = root;
  }

  /** The digest of an input, or `CHANGED_DURING_RUN` if it has changed after the time `since`. */
  of(input: Input, since?: number): string {
    const state = this.#state(input);
    if (since === undefined) return state.digest;
    const { digest, changedAt } = state;
    if (changedAt === undefined) return digest;
    return isAfter(changedAt, since) ? CHANGED_DURING_RUN : digest;
  }

  matches(input: Input, stored: string): boolean {
    if (stored === CHANGED_DURING_RUN) return false;
    const { digest, localDigest } = this.#state(input);
    return stored === digest || stored === localDigest;
  }

  tree(folder: string): FileTree {
    const tree = this.#trees.get(folder) ?? readTree(folder);
    this.#trees.set(folder, tree);
    return tree;
  }

  #state(input: Input): State {
    const [kind, name] = [input.charAt(0), input.slice(1)];
    if (kind === 'w') return { digest: 'output' };
    if (kind === 'e') return this.#variable(name);
    try {
      if (kind === 'n') return this.#fileSet(this.#root, this.#modulesNamed(name));
      const file = path.resolve(this.#root, name);
      if (kind === 't' || kind === 's') {
        const files = this.tree(file).files.filter((each) => kind === 't' || !isOutputFile(each));
        return this.#fileSet(file, files);
      }
      const stats = (kind === 'r' ? fs.lstatSync : fs.statSync)(file, { throwIfNoEntry: false });
      if (!stats) return { digest: MISSING };
      if (kind === 'r') return this.#content(file, stats);
      if (!stats.isDirectory()) return { digest: 'file' };
      return kind === 'l' ? listing(file) : { digest: 'folder' };
    } catch (error) {
      const { code = CHANGED_DURING_RUN } = error as NodeJS.ErrnoException;
      return { digest: code === 'ENOTDIR' || code === 'ENOENT' ? MISSING : code };
    }
  }

  #content(file: string, own: fs.Stats): State {
    if (own.isSymbolicLink()) {
      const stats = fs.statSync(file, { throwIfNoEntry: false });
      if (!stats) return { digest: MISSING };
      const { digest, changedAt = 0 } = this.#content(file, stats);
      return { ...this.#text(`${fs.readlinkSync(file)}\0${digest}`), changedAt: Math.max(own.ctimeMs, changedAt) };
    }
    if (!own.isFile()) return { digest: own.isDirectory() ? 'folder' : 'special' };
    const mode = own.mode & 0o100 ? 'x' : '';
    const localDigest = own.size > CHUNK_BYTES ? hash(`${own.size} ${own.ctimeMs}`) + mode : undefined;
    const isInstalled = isDependency(this.#root, file);
    if (localDigest && own.size > MOST_HASHED_BYTES && !isInstalled)
      return { digest: localDigest, changedAt: own.ctimeMs };
    const hashes = isInstalled ? dependencyHashesOf(this.#root) : undefined;
    const known = hashes?.get(file, own);
    if (known) return { digest: known + mode, localDigest, changedAt: own.ctimeMs };
    const readAt = Date.now();
    const digest = localDigest ? hashLargeFile(file, own.size, isInstalled) : hash(fs.readFileSync(file));
    // The time is taken after the content, so that an edit in between can't hide.
    const after = fs.statSync(file);
    if (!isAfter(after.ctimeMs, readAt)) hashes?.set(file, after, digest);
    return { digest: digest + mode, localDigest, changedAt: after.ctimeMs };
  }

  /** For text that may hold the root's path. */
  #text(text: string): State {
    return { digest: hash(JSON.parse(portableJson(this.#root, text))), localDigest: hash(text) };
  }

  #variable(name: string): State {
    const { env } = process;
    if (name.endsWith('?')) return { digest: env[name.slice(0, -1)] ? 'set' : MISSING };
    if (name === ALL_NAMES || name.endsWith('*')) {
      const names = Object.keys(env).filter((each) => !isOwnVariable(each) && !/^(_|OLDPWD|SHLVL)$/.test(each));
      if (name === ALL_NAMES) return { digest: hash(names.sort().join('=')) };
      const matching = names.filter((each) => each.startsWith(name.slice(0, -1))).sort();
      return this.#text(matching.map((each) => `${each}=${env[each]}`).join('\0'));
    }
    return typeof env[name] === 'string' ? this.#text(`${name}=${env[name]}`) : { digest: MISSING };
  }

  #modulesNamed(name: string): readonly string[] {
    this.#modulesByName ??= indexByModuleName(this.#root, this.tree(this.#root));
    return this.#modulesByName.get(name) ?? [];
  }

  /** The set has changed when a file came to be, which is no later than the last change of the file and of its folder. */
  #fileSet(folder: string, files: readonly string[]): State {
    const timeOf = (name: string): number =>
      name.includes(REDIRECTION) ? 0 : (fs.lstatSync(path.join(folder, name), { throwIfNoEntry: false })?.ctimeMs ?? 0);
    return {
      digest: hash(files.join('\0')),
      get changedAt() {
        return files.reduce((latest, file) => Math.max(latest, Math.min(timeOf(file), timeOf(path.dirname(file)))), 1);
      },
    };
  }
}
