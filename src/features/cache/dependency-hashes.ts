// A suite loads thousands of files of its dependencies, which seldom change. Their hashes are kept, as git's index does.
import fs from 'node:fs';
import { writeAtomically } from '../../storage/atomic-write.js';
import { ensureStateFolder, statePath } from '../../storage/state-folder.js';

const FILE = 'dependency-hashes.json';
/** Past this many files the list starts anew, since it never learns of those that are gone. */
const MOST_FILES = 50_000;

const stampOf = ({ ino, size, mtimeMs, ctimeMs }: fs.Stats): string => `${ino} ${size} ${mtimeMs} ${ctimeMs}`;

class DependencyHashes {
  readonly #root: string;
  /** By absolute path: a stamp of the file's metadata, and its hash. */
  #entries: Map<string, readonly [string, string]> | undefined;
  #hasNews = false;

  constructor(root: string) {
    this.#root = root;
  }

  get(file: string, stats: fs.Stats): string | undefined {
    this.#entries ??= this.#read();
    const entry = this.#entries.get(file);
    return entry?.[0] === stampOf(stats) ? entry[1] : undefined;
  }

  /** The file's last change must be so long ago that another would give it a new time. */
  set(file: string, stats: fs.Stats, hash: string): void {
    this.#entries?.set(file, [stampOf(stats), hash]);
    this.#hasNews = true;
  }

  write(): void {
    if (!this.#hasNews) return;
    ensureStateFolder(this.#root);
    writeAtomically(statePath(this.#root, FILE), JSON.stringify([...(this.#entries ?? [])]));
    this.#hasNews = false;
  }

  #read(): Map<string, readonly [string, string]> {
    try {
      const entries = JSON.parse(fs.readFileSync(statePath(this.#root, FILE), 'utf8'));
      return new Map(entries.length < MOST_FILES ? entries : []);
    } catch {
      return new Map();
    }
  }
}

const byRoot = new Map<string, DependencyHashes>();

export function dependencyHashesOf(root: string): DependencyHashes {
  const hashes = byRoot.get(root) ?? new DependencyHashes(root);
  byRoot.set(root, hashes);
  return hashes;
}
