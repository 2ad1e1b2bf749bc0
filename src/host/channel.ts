import fs from 'node:fs';
import { CONTROL_FD } from '../core/protocol/records.js';
import { load, parse, stringify } from './natives.js';

// Tests may stub any of these.
const { fstatSync, readSync, writeSync } = fs;
const bytesOf = Buffer.from.bind(Buffer);

/** A JSON replacer that ignores a `toJSON` which a test has put on every array or object. */
function ignoreToJson(this: Record<string, unknown>, key: string): unknown {
  return this[key];
}

export function writeLine(fd: number, value: unknown): void {
  const bytes = bytesOf(`${stringify(value, 'toJSON' in [] ? ignoreToJson : undefined)}\n`);
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(fd, bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
    }
  }
}

/** How many bytes the process has printed: its stdout is a file. */
export function outputSize(): number | undefined {
  try {
    return fstatSync(1).size;
  } catch {
    // A test has closed stdout, or replaced the file system.
    return undefined;
  }
}

/** The child's end of the control descriptor. A read gives `undefined` once the parent is gone. */
export class ControlChannel<Message> {
  #unread: Buffer = Buffer.alloc(0);
  #socket: import('node:net').Socket | undefined;
  #ended = false;
  #wake: (() => void) | undefined;

  /** Reads a message by blocking the process, which leaves nothing on the event loop. Never use it after `read`. */
  readSync(): Message | undefined {
    while (!this.#unread.includes(0x0a)) {
      const chunk = Buffer.allocUnsafe(65_536);
      let size = 0;
      try {
        size = readSync(CONTROL_FD, chunk);
      } catch (error) {
        if (['EINTR', 'EAGAIN'].includes((error as NodeJS.ErrnoException).code ?? '')) continue;
      }
      if (size === 0) return undefined;
      this.#unread = Buffer.concat([this.#unread, chunk.subarray(0, size)]);
    }
    return this.#nextMessage();
  }

  /** Reads a message while the event loop runs. The channel keeps the process alive only during the wait. */
  async read(): Promise<Message | undefined> {
    while (!this.#unread.includes(0x0a)) {
      if (this.#ended) return undefined;
      this.#socket ??= this.#open();
      this.#socket.ref();
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      this.#socket.unref();
    }
    return this.#nextMessage();
  }

  #open(): import('node:net').Socket {
    const { Socket } = load('node:net') as typeof import('node:net');
    const end = (): void => {
      this.#ended = true;
      this.#wake?.();
    };
    return new Socket({ fd: CONTROL_FD, readable: true, writable: false })
      .on('data', (chunk: Buffer) => {
        this.#unread = Buffer.concat([this.#unread, chunk]);
        this.#wake?.();
      })
      .on('end', end)
      .on('error', end);
  }

  #nextMessage(): Message {
    const end = this.#unread.indexOf(0x0a);
    const line = this.#unread.toString('utf8', 0, end);
    this.#unread = this.#unread.subarray(end + 1);
    return parse(line) as Message;
  }
}
