import fs from 'node:fs';
import path from 'node:path';
import { writeAtomically } from '../../storage/atomic-write.js';
import { hash } from '../../storage/hash.js';
import { ensureStateFolder, statePath } from '../../storage/state-folder.js';
import { Digests, type Input } from './digests.js';
import type { Inputs, UntrackedEffect } from './protocol.js';
import { fromRanges, type Ranges, toRanges } from './ranges.js';

const VERSION = 1;

/** An input, and its digest at the time when a test file ran. */
export interface Fact {
  readonly input: Input;
  readonly digest: string;
}

/** What one test file depended on. */
export interface FileRecord {
  readonly path: string;
  /** Indexes into the store's table of facts. */
  readonly facts: Ranges;
  readonly source: Inputs['source'];
  readonly doubts: readonly UntrackedEffect[];
}

/** Records by key, in one file of the state folder. They share a table of facts, so each path is stored once. */
export class RecordStore<Entry extends FileRecord> {
  readonly entries = new Map<string, Entry>();
  readonly #root: string;
  readonly #file: string;
  #facts: Fact[] = [];
  /** The index of each fact, by text and by identity, which is quicker for a fact that many files share. */
  #indexes: Map<string | Fact, number> | undefined;
  #checksum: string | undefined;

  /** A file that is damaged, or of another version, counts as empty. */
  constructor(root: string, ...names: readonly string[]) {
    this.#root = root;
    this.#file = statePath(root, ...names);
    try {
      const [head = '', body = ''] = fs.readFileSync(this.#file, 'utf8').split('\n');
      const { version, checksum } = JSON.parse(head);
      if (version !== VERSION || checksum !== hash(body)) return;
      const { facts, entries } = JSON.parse(body) as { facts: [Input, string][]; entries: [string, Entry][] };
      this.#facts = facts.map(([input, digest]) => ({ input, digest }));
      for (const [key, entry] of entries) this.entries.set(key, entry);
      this.#checksum = checksum;
    } catch {
      this.entries.clear();
    }
  }

  get facts(): readonly Fact[] {
    return this.#facts;
  }

  /** The index of a fact in the table, to which it is added if it is new. */
  place(fact: Fact): number {
    const known = this.#indexes?.get(fact);
    if (known !== undefined) return known;
    const keyOf = ({ input, digest }: Fact): string => `${digest} ${input}`;
    this.#indexes ??= new Map(this.#facts.map((each, at) => [keyOf(each), at]));
    const at = this.#indexes.get(keyOf(fact)) ?? this.#facts.push(fact) - 1;
    this.#indexes.set(keyOf(fact), at).set(fact, at);
    return at;
  }

  /** Returns a function that finds a record's first fact for which `holds` is true, asking once for each fact. */
  finder(holds: (fact: Fact) => boolean): (record: FileRecord) => Fact | undefined {
    const [facts, answers] = [this.#facts, new Int8Array(this.#facts.length)];
    const answer = (at: number): number => (answers[at] ||= holds(facts[at] as Fact) ? 1 : -1);
    return (record) => facts[fromRanges(record.facts).find((at) => answer(at) > 0) ?? -1];
  }

  /** Returns a function that finds an input of a record that has changed. */
  staleFinder(digests = new Digests(this.#root)): (record: FileRecord) => Fact | undefined {
    return this.finder(({ input, digest }) => !digests.matches(input, digest));
  }

  /** Drops the records of test files that are gone. `present` holds paths that needn't be looked for. */
  prune(present: ReadonlySet<string>): void {
    for (const [key, entry] of this.entries) {
      if (!present.has(entry.path) && !fs.existsSync(path.resolve(this.#root, entry.path))) this.entries.delete(key);
    }
  }

  /** Of two runs that write at once, one loses its records. The other's stay valid, since they carry digests. */
  write(): void {
    const isUsed = new Uint8Array(this.#facts.length);
    for (const { facts } of this.entries.values()) for (const at of fromRanges(facts)) isUsed[at] = 1;
    const facts: [Input, string][] = [];
    const moved = this.#facts.map(({ input, digest }, at) => (isUsed[at] ? facts.push([input, digest]) - 1 : -1));
    const renumbered = (entry: Entry): Entry =>
      facts.length === moved.length
        ? entry
        : { ...entry, facts: toRanges(fromRanges(entry.facts).map((at) => moved[at] as number)) };
    const body = JSON.stringify({ facts, entries: [...this.entries].map(([key, entry]) => [key, renumbered(entry)]) });
    const checksum = hash(body);
    if (checksum === this.#checksum) return;
    ensureStateFolder(this.#root);
    writeAtomically(this.#file, `${JSON.stringify({ version: VERSION, checksum })}\n${body}\n`);
  }
}
