// The cache keys that transformers gave in earlier runs. Each process writes a file with its keys and with all that its
// transformers had read, and those keys hold for as long as each of the reads would give the same result.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { type ReadRecorder, stampOf } from './read-recorder.js';

type Pairs = readonly (readonly [string, string])[];

interface StoredKeys {
  readonly stamps: Pairs;
  readonly written: Pairs;
  readonly answers: Pairs;
}

const isPairs = (value: unknown): boolean =>
  Array.isArray(value) && value.every((pair) => typeof pair?.[0] === 'string' && typeof pair[1] === 'string');

function discard(file: string): void {
  try {
    fs.unlinkSync(file);
  } catch {
    // Another process has removed it, or on Windows is just doing so.
  }
}

/** Returns `undefined` for a file that is damaged, or that another process has just replaced. */
function readStored(file: string): StoredKeys | undefined {
  try {
    const stored: StoredKeys = JSON.parse(fs.readFileSync(file, 'utf8'));
    return [stored.stamps, stored.written, stored.answers].every(isPairs) ? stored : undefined;
  } catch {
    return undefined;
  }
}

export class KeyStore {
  readonly #folder: string;
  readonly #validFiles: string[] = [];
  readonly #stamps = new Map<string, string>();
  readonly #written = new Map<string, string>();
  readonly #answers = new Map<string, string>();
  #hasNewAnswers = false;

  /** Loads the files whose reads still hold, and deletes the others. */
  constructor(folder: string) {
    this.#folder = folder;
    const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
    const current = new Map<string, string>();
    const holds = ([read, stamp]: Pairs[number]): boolean => {
      if (!current.has(read)) current.set(read, stampOf(read, process.env));
      return current.get(read) === stamp;
    };
    for (const file of names.filter((name) => name.endsWith('.json')).map((name) => path.join(folder, name))) {
      const stored = readStored(file);
      if (stored?.stamps.every(holds)) this.#adopt(file, stored);
      else discard(file);
    }
  }

  /** The variables that the transformers set when they were last loaded. */
  get writtenVariables(): Readonly<Record<string, string>> {
    return Object.fromEntries(this.#written);
  }

  get(question: string): string | undefined {
    return this.#answers.get(question);
  }

  set(question: string, answer: string): void {
    this.#hasNewAnswers ||= this.#answers.get(question) !== answer;
    this.#answers.set(question, answer);
  }

  /** Replaces the files that were loaded with one that also has this process's answers. */
  save(recorder: ReadRecorder): void {
    if (!this.#hasNewAnswers) return;
    recorder.addLoadedModules();
    if (!recorder.isComplete) return;
    // Where a file changed during the run, both of its stamps are stored, so the next process discards these keys.
    const stamps = [...this.#stamps, ...[...recorder.stamps].filter(([read, now]) => this.#stamps.get(read) !== now)];
    const stored: StoredKeys = {
      stamps,
      written: [...new Map([...this.#written, ...recorder.written])],
      answers: [...this.#answers],
    };
    const draft = path.join(this.#folder, randomUUID());
    fs.mkdirSync(this.#folder, { recursive: true });
    fs.writeFileSync(draft, JSON.stringify(stored));
    fs.renameSync(draft, `${draft}.json`);
    for (const file of this.#validFiles) discard(file);
  }

  #adopt(file: string, { stamps, written, answers }: StoredKeys): void {
    this.#validFiles.push(file);
    for (const pair of stamps) this.#stamps.set(...pair);
    for (const pair of written) this.#written.set(...pair);
    for (const pair of answers) this.#answers.set(...pair);
  }
}
