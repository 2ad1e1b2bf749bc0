import fs from 'node:fs';

/** How much is kept from each end of a long output. */
const KEPT_BYTES = 32 * 1024;

const buffer = Buffer.allocUnsafe(256 * 1024);

/** A file that a child appends to, and that the parent reads incrementally. */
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

  /** Passes the unread bytes on. `consume` must not keep the buffer. */
  read(consume: (bytes: Buffer) => void): void {
    for (let left = this.unreadBytes(); left > 0; ) {
      const size = fs.readSync(this.fd, buffer, 0, Math.min(left, buffer.length), this.#offset);
      if (size === 0) return;
      this.#offset += size;
      left -= size;
      consume(buffer.subarray(0, size));
    }
  }

  /** Returns the unread part as text. If that is long, the text from `gap` replaces its middle. */
  takeText(gap: (omittedBytes: number) => string = (omitted) => `${omitted} bytes are left out`): string {
    const length = this.unreadBytes();
    const start = this.#offset;
    this.#offset += length;
    const text = (from: number, size: number): string =>
      size === 0 ? '' : buffer.toString('utf8', 0, fs.readSync(this.fd, buffer, 0, size, from));
    if (length <= 2 * KEPT_BYTES) return text(start, length);
    const [head, tail] = [text(start, KEPT_BYTES), text(start + length - KEPT_BYTES, KEPT_BYTES)];
    return `${head}\n[… ${gap(length - 2 * KEPT_BYTES)} …]\n${tail}`;
  }

  close(): void {
    fs.closeSync(this.fd);
  }
}
