import fs from 'node:fs';
import type { Socket } from 'node:net';
import { CONTROL_FD } from '../core/protocol/records.js';
import { load } from './natives.js';
import { guarded, withRealBuiltins } from './real-builtins.js';

const CHUNK_BYTES = 65_536;

export const writeLine = guarded((fd: number, value: unknown): void => {
  const bytes = Buffer.from(`${JSON.stringify(value)}\n`);
  for (let written = 0; written < bytes.length; ) {
    try {
      written += fs.writeSync(fd, bytes, written);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
    }
  }
});

/** How many bytes the process has printed: its stdout is a file. */
export function outputSize(): number | undefined {
  try {
    return withRealBuiltins(() => fs.fstatSync(1).size);
  } catch {
    // A test has closed stdout.
    return undefined;
  }
}

/** The child's end of the control descriptor. A read gives `undefined` once the parent is gone. */
export class ControlChannel<Message> {
  readonly #chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  #unread: Buffer = Buffer.alloc(0);
  #socket: Socket | undefined;
  #ended = false;
  #wake: (() => void) | undefined;

  /** Reads a message by blocking the process, which leaves nothing on the event loop. Never use it after `read`. */
  readSync(): Message | undefined {
    return withRealBuiltins(() => {
      while (!this.#unread.includes(0x0a)) {
        let size = 0;
        try {
          size = fs.readSync(CONTROL_FD, this.#chunk);
        } catch (error) {
          if (['EINTR', 'EAGAIN'].includes((error as NodeJS.ErrnoException).code ?? '')) continue;
        }
        if (size === 0) return undefined;
        this.#keep(size);
      }
      return this.#nextMessage();
    });
  }

  /** Reads a message while the event loop runs. The channel keeps the process alive only during the wait. */
  async read(): Promise<Message | undefined> {
    while (!this.#unread.includes(0x0a)) {
      if (this.#ended) return undefined;
      this.#socket ??= withRealBuiltins(() => this.#open());
      withRealBuiltins(() => this.#socket?.ref().read(0));
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      this.#socket.unref();
    }
    return withRealBuiltins(() => this.#nextMessage());
  }

  /** Reads with `onread`, since `data` events need `process.nextTick`, which fake timers take away. */
  #open(): Socket {
    const end = (): void => {
      this.#ended = true;
      this.#wake?.();
    };
    // Reading stops after each chunk: on Windows, a read that waits on a pipe would block every write to it.
    const keepAndStop = (size: number): boolean => {
      this.#keep(size);
      return false;
    };
    const onread = { buffer: this.#chunk, callback: guarded(keepAndStop) };
    // Libraries that mock HTTP replace `Socket`, but not this old name for it.
    const { Stream } = load('node:net') as { Stream: new (options: object) => Socket };
    return new Stream({ fd: CONTROL_FD, readable: true, writable: false, onread }).on('end', end).on('error', end);
  }

  #keep(size: number): void {
    this.#unread = Buffer.concat([this.#unread, this.#chunk.subarray(0, size)]);
    this.#wake?.();
  }

  #nextMessage(): Message {
    const end = this.#unread.indexOf(0x0a);
    const line = this.#unread.toString('utf8', 0, end);
    this.#unread = this.#unread.subarray(end + 1);
    return JSON.parse(line) as Message;
  }
}
