import type { TestProcess } from './test-process.js';

/** The process for a pipeline's next file, which loads its runner while the current file runs. */
export class NextProcess {
  #waiting: { readonly process: TestProcess; readonly recipe: string } | undefined;

  /** `recipe` stands for all that the process was started with. It has had its `start` message. */
  hold(process: TestProcess, recipe: string): void {
    this.#waiting = { process, recipe };
    void process.group.exited.then(() => this.#waiting?.process === process && this.discard());
  }

  /** Returns the waiting process if it was started to this recipe, and otherwise ends it. */
  take(recipe: string): TestProcess | undefined {
    if (this.#waiting?.recipe !== recipe) this.discard();
    const process = this.#waiting?.process;
    this.#waiting = undefined;
    return process;
  }

  discard(): void {
    this.#waiting?.process.group.kill();
    this.#waiting?.process.dispose();
    this.#waiting = undefined;
  }
}
