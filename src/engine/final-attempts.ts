import type { TestFile } from '../core/test-file.js';

/**
 * The tries that have a say in a file's result: its last, and each round of `--repeat`. Any other was replaced by
 * one in a process of its own, which shows the file's own faults.
 */
export class CountedTries {
  readonly #files = new WeakMap<object, TestFile>();
  readonly #waiting = new WeakMap<object, ((file: TestFile) => void)[]>();

  /** Call it when the file has its result. */
  add(tryKey: object, file: TestFile): void {
    this.#files.set(tryKey, file);
    for (const work of this.#waiting.get(tryKey)?.splice(0) ?? []) work(file);
  }

  /** Does `work` as soon as this try counts, which may be now or never. */
  once(tryKey: object, work: (file: TestFile) => void): void {
    const file = this.#files.get(tryKey);
    if (file) work(file);
    else this.#waiting.set(tryKey, [...(this.#waiting.get(tryKey) ?? []), work]);
  }
}
