import type { TestFile } from '../core/test-file.js';

/**
 * Tracks, by key, the attempts that count towards a file's result: its last, and each round of `--repeat`. Any other
 * was replaced by an attempt in a process of its own, which shows the file's own faults.
 */
export class FinalAttempts {
  readonly #files = new WeakMap<object, TestFile>();
  readonly #callbacks = new WeakMap<object, ((file: TestFile) => void)[]>();

  /** Marks an attempt as final. Call this once its file has a result. */
  add(key: object, file: TestFile): void {
    this.#files.set(key, file);
    for (const callback of this.#callbacks.get(key)?.splice(0) ?? []) callback(file);
  }

  /** Calls back as soon as the attempt is final, which may be now or never. */
  whenFinal(key: object, callback: (file: TestFile) => void): void {
    const file = this.#files.get(key);
    if (file) callback(file);
    else this.#callbacks.set(key, [...(this.#callbacks.get(key) ?? []), callback]);
  }
}
