import fs from 'node:fs';
import { writeAtomically } from '../../storage/atomic-write.js';
import { hash } from '../../storage/hash.js';
import { ensureStateFolder, statePath } from '../../storage/state-folder.js';
import { type FileRecord, RecordStore } from './record-store.js';

const FOLDER = 'cache';
const INDEX = 'passes.jsonl';

export interface Limits {
  readonly bytes: number;
  /** How many passes of one file are kept, each under other settings, such as with coverage and without. */
  readonly passesPerFile: number;
}

const LIMITS: Limits = { bytes: 256 * 1024 ** 2, passesPerFile: 4 };

/** A JSON value in a file that is named for its content, so that damage shows. */
export interface Part {
  readonly name: string;
  readonly bytes: number;
}

export interface Pass extends FileRecord {
  readonly id: string;
  /** When the run that stored the pass started. */
  readonly storedAt: number;
  /** The file's results, and then any coverage. */
  readonly parts: readonly Part[];
  /** Coverage that belongs to no one file, such as that of global fixtures. All passes of a run share it. */
  readonly shared: readonly Part[];
  /** Where `shared` has the sources that no test loaded: how many files had run, and a digest of which sources there were. */
  readonly sharedBy?: { readonly files: number; readonly tree: string };
  /** The files of the same run that loaded modules for this one, and so hold a part of its coverage. */
  readonly lenders: readonly string[];
}

export const passKey = (settingsKey: string, id: string): string => `${settingsKey} ${id}`;

/** The passes that may be replayed, by `passKey`. */
export class PassStore {
  readonly records: RecordStore<Pass>;
  readonly #root: string;

  constructor(root: string) {
    this.#root = root;
    this.records = new RecordStore(root, FOLDER, INDEX);
  }

  /** Returns `undefined` if any part is damaged or missing. */
  readParts(parts: readonly Part[]): unknown[] | undefined {
    try {
      const texts = parts.map(({ name }) => fs.readFileSync(statePath(this.#root, FOLDER, name), 'utf8'));
      return texts.every((text, at) => hash(text) === parts[at]?.name) ? texts.map((t) => JSON.parse(t)) : undefined;
    } catch {
      return undefined;
    }
  }

  writePart(value: unknown): Part {
    const text = JSON.stringify(value);
    const name = hash(text);
    ensureStateFolder(this.#root);
    writeAtomically(statePath(this.#root, FOLDER, name), text);
    return { name, bytes: Buffer.byteLength(text) };
  }

  /** Drops the oldest passes that are past the limits, and every part that no pass needs. */
  write(present: ReadonlySet<string>, limits = LIMITS): void {
    const { records } = this;
    records.prune(present);
    const counts = new Map<string, number>();
    const needed = new Set([INDEX]);
    let bytes = 0;
    for (const [key, { id, parts, shared }] of [...records.entries].sort(([, a], [, b]) => b.storedAt - a.storedAt)) {
      const size = parts.reduce((sum, part) => sum + part.bytes, 0);
      const count = (counts.get(id) ?? 0) + 1;
      if (count > limits.passesPerFile || bytes + size > limits.bytes) {
        records.entries.delete(key);
        continue;
      }
      counts.set(id, count);
      bytes += size;
      for (const { name } of [...parts, ...shared]) needed.add(name);
    }
    records.write();
    for (const name of fs.readdirSync(statePath(this.#root, FOLDER))) {
      // A name that starts with a dot is another run's temporary file.
      if (needed.has(name) || name.startsWith('.')) continue;
      fs.rmSync(statePath(this.#root, FOLDER, name), { recursive: true, force: true });
    }
  }
}
