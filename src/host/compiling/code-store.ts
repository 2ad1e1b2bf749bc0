// V8's compiled code on disk, a file for each module: two checksums, of the source and of the code, and the code.
import fs from 'node:fs';
import path from 'node:path';

// Tests may stub these, and `readFileSync` would call the stubs.
const { openSync, fstatSync, readSync, writeSync, closeSync, renameSync, mkdirSync } = fs;
const HEADER_BYTES = 8;

type Checksum = (data: string | Uint8Array, seed?: number) => number;

function withFile<Value>(file: string, mode: string, work: (fd: number) => Value): Value {
  const fd = openSync(file, mode);
  try {
    return work(fd);
  } finally {
    closeSync(fd);
  }
}

export class CodeStore {
  readonly #folder: string;
  readonly #checksum: Checksum;
  /** V8 refuses code that was compiled under other flags, so each set of flags has its own files. */
  readonly #seed: number;

  /** `v8Flags` are those that were set after the process had started. */
  constructor(folder: string, v8Flags: readonly string[], checksum: Checksum) {
    this.#folder = folder;
    this.#checksum = checksum;
    const flags = [...process.execArgv, ...v8Flags, process.env.NODE_OPTIONS];
    this.#seed = checksum(`${process.version} ${process.arch} ${flags}`);
  }

  /** The stored code, if it fits. V8 would accept stale code for a source of the same length, and crash on damage. */
  read(filename: string, source: string): Buffer | undefined {
    try {
      const bytes = withFile(this.#fileFor(filename), 'r', (fd) => {
        const buffer = Buffer.allocUnsafeSlow(fstatSync(fd).size);
        return buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, 0));
      });
      const code = bytes.subarray(HEADER_BYTES);
      const isCurrent = bytes.readUInt32LE(0) === this.#checksum(source, this.#checksum(filename));
      return isCurrent && bytes.readUInt32LE(4) === this.#checksum(code) ? code : undefined;
    } catch {
      return undefined;
    }
  }

  /** Stores a module's code. Throws where the folder can't be written. */
  write(filename: string, source: string, code: Buffer): void {
    const header = Buffer.alloc(HEADER_BYTES);
    header.writeUInt32LE(this.#checksum(source, this.#checksum(filename)), 0);
    header.writeUInt32LE(this.#checksum(code), 4);
    const draft = path.join(this.#folder, `draft-${process.pid}`);
    mkdirSync(this.#folder, { recursive: true });
    withFile(draft, 'w', (fd) => writeSync(fd, Buffer.concat([header, code])));
    renameSync(draft, this.#fileFor(filename));
  }

  #fileFor(filename: string): string {
    return `${this.#folder}${path.sep}${this.#checksum(filename, this.#seed).toString(36)}`;
  }
}
