import fs from 'node:fs';

/** Of a file's output, this much is kept from the start and as much from the end. */
const KEPT_BYTES = 32 * 1024;

const chunk = Buffer.allocUnsafe(256 * 1024);

/** A file that a child appends to, and the parent reads on from where it stopped. */
export class Log {
  readonly path: string;
  readonly fd: number;
  #offset = 0;

  constructor(path: string) {
    this.path = path;
    this.fd = fs.openSync(path, 'a+');
  }

  unreadBytes(): number {
    const { size } = fs.fstatSync(this.fd);
    // Opening /dev/stdout for writing empties the file.
    if (size < this.#offset) this.#offset = 0;
    return size - this.#offset;
  }

  /** Passes on what is there now. `consume` must not keep the buffer. */
  read(consume: (bytes: Buffer) => void): void {
    for (let left = this.unreadBytes(); left > 0; ) {
      const size = fs.readSync(this.fd, chunk, 0, Math.min(left, chunk.length), this.#offset);
      if (size === 0) return;
      this.#offset += size;
      left -= size;
      consume(chunk.subarray(0, size));
    }
  }

  /** The unread part as text. If that is long, its middle gives way to what `gap` says. */
  takeText(gap: (omittedBytes: number) => string = (omitted) => `${omitted} bytes are left out`): string {
    const length = this.unreadBytes();
    const start = this.#offset;
    this.#offset += length;
    const text = (from: number, size: number): string =>
      size === 0 ? '' : chunk.toString('utf8', 0, fs.readSync(this.fd, chunk, 0, size, from));
    if (length <= 2 * KEPT_BYTES) return text(start, length);
    const [head, tail] = [text(start, KEPT_BYTES), text(start + length - KEPT_BYTES, KEPT_BYTES)];
    return `${head}\n[… ${gap(length - 2 * KEPT_BYTES)} …]\n${tail}`;
  }

  close(): void {
    fs.closeSync(this.fd);
  }
}
