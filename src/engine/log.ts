import fs from 'node:fs';
import { StringDecoder } from 'node:string_decoder';

/** How much is kept from each end of a long output. */
const KEPT_BYTES = 32 * 1024;

/** Of a greater burst of output than this, a `LogTail` gives only the two ends. */
const MAX_TAIL_BYTES = 16 * 1024 ** 2;

const buffer = Buffer.allocUnsafe(256 * 1024);

/** A file that a child appends to, and that the parent reads incrementally. */
export class Log {
  readonly path: string;
  /** The descriptor for the child. */
  readonly fd: number;
  readonly #readFd: number;
  #offset = 0;

  constructor(path: string) {
    this.path = path;
    this.#readFd = fs.openSync(path, 'a+');
    // On Windows, the programs of Git Bash and Cygwin can't write to a handle that may only append.
    this.fd = process.platform === 'win32' ? fs.openSync(path, 'r+') : this.#readFd;
  }

  unreadBytes(): number {
    const { size } = fs.fstatSync(this.#readFd);
    // Opening /dev/stdout for writing empties the file.
    if (size < this.#offset) this.#offset = 0;
    return size - this.#offset;
  }

  /** Passes the unread bytes on. `consume` must not keep the buffer. */
  read(consume: (bytes: Buffer) => void): void {
    for (let left = this.unreadBytes(); left > 0; ) {
      const size = fs.readSync(this.#readFd, buffer, 0, Math.min(left, buffer.length), this.#offset);
      if (size === 0) return;
      this.#offset += size;
      left -= size;
      consume(buffer.subarray(0, size));
    }
  }

  /** Returns the unread part as text. If that is long, the text from `gap` replaces its middle. */
  takeText(gap?: (omittedBytes: number) => string): string {
    const length = this.unreadBytes();
    this.#offset += length;
    return this.textAt(this.#offset - length, this.#offset, KEPT_BYTES, gap);
  }

  /** Returns a part as text, with no more than `keptBytes` from each of its ends. */
  textAt(
    start: number,
    end: number,
    keptBytes: number,
    gap = (omitted: number) => `${omitted} bytes are left out`,
  ): string {
    const text = (from: number, size: number): string =>
      size === 0 ? '' : buffer.toString('utf8', 0, fs.readSync(this.#readFd, buffer, 0, size, from));
    if (end - start <= 2 * keptBytes) return text(start, end - start);
    return `${text(start, keptBytes)}\n[… ${gap(end - start - 2 * keptBytes)} …]\n${text(end - keptBytes, keptBytes)}`;
  }

  close(): void {
    for (const fd of new Set([this.fd, this.#readFd])) fs.closeSync(fd);
  }
}

/** Follows a log line by line. */
export class LogTail extends Log {
  readonly #decoder = new StringDecoder();
  #partial = '';

  /** Returns the new lines. An unfinished line is held back while it grows, unless its writer `isOver`. */
  takeLines(isOver: boolean): string {
    const pieces = this.unreadBytes() > MAX_TAIL_BYTES ? [this.takeText()] : [];
    this.read((bytes) => pieces.push(this.#decoder.write(bytes)));
    const fresh = pieces.join('');
    const text = this.#partial + fresh;
    const end = isOver || fresh === '' || text.length > MAX_TAIL_BYTES ? text.length : text.lastIndexOf('\n') + 1;
    this.#partial = text.slice(end);
    return end === 0 ? '' : text.slice(0, end).replace(/\n?$/, '\n');
  }
}
