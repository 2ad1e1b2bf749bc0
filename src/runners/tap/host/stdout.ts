// The parent gives a process a file for its stdout, so the host can see what has been printed, and by whatever means.
import { fstatSync, readSync, writeSync } from 'node:fs';

const SAMPLE_BYTES = 8192;

/** What the process prints from the start of a test file on. */
export class FileOutput {
  readonly #start = fstatSync(1).size;

  get isEmpty(): boolean {
    return fstatSync(1).size === this.#start;
  }

  /** Whether the TAP plan has been printed, and the last test of that plan too. */
  get isPlanDone(): boolean {
    const tail = this.#read(Math.max(this.#start, fstatSync(1).size - SAMPLE_BYTES));
    const last = /^1\.\.(\d+)/m.exec(`${this.#read(this.#start)}\n${tail}`)?.[1];
    const isTrailing = /^(?:not )?ok\b[\s\S]*^1\.\.\d/m.test(tail);
    return last === '0' || isTrailing || (last !== undefined && new RegExp(`^(?:not )?ok ${last}\\b`, 'm').test(tail));
  }

  addEmptyPlan(): void {
    writeSync(1, '1..0\n');
  }

  #read(position: number): string {
    const bytes = Buffer.alloc(SAMPLE_BYTES);
    return bytes.toString('latin1', 0, readSync(1, bytes, 0, SAMPLE_BYTES, position));
  }
}
