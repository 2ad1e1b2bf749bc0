// Remote calls from a host to the service that holds the Vite server: length-prefixed, V8-serialized messages.
import net from 'node:net';
import v8 from 'node:v8';

const { serialize, deserialize } = v8;
const HEADER_BYTES = 4;

/** A method is called with the caller's connection as `this`. */
export type Calls = Readonly<Record<string, (...args: never[]) => unknown>>;

type Request = readonly [id: number, method: string, args: never[]];
type Reply = readonly [id: number, ok: boolean, value: unknown];

function write(socket: net.Socket, message: Request | Reply): void {
  const body = serialize(message);
  const header = Buffer.allocUnsafe(HEADER_BYTES);
  header.writeUInt32BE(body.length);
  socket.write(Buffer.concat([header, body]));
}

function read<Message>(socket: net.Socket, receive: (message: Message) => void): void {
  let chunks: Buffer[] = [];
  let size = 0;
  let needed = HEADER_BYTES;
  // Unlike `readable`, the `data` event needs no process.nextTick, which a test may have faked.
  socket.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    size += chunk.length;
    while (size >= needed) {
      const bytes = chunks.length > 1 ? Buffer.concat(chunks) : (chunks[0] as Buffer);
      const end = HEADER_BYTES + bytes.readUInt32BE();
      const isWhole = size >= end;
      chunks = [bytes.subarray(isWhole ? end : 0)];
      size -= isWhole ? end : 0;
      needed = isWhole ? HEADER_BYTES : end;
      if (isWhole) receive(deserialize(bytes.subarray(HEADER_BYTES, end)));
    }
  });
}

export function listen(address: string, calls: Calls): Promise<net.Server> {
  const server = net.createServer((socket) => {
    // A host may die at any moment, and the engine reports that.
    socket.unref().on('error', () => {});
    read<Request>(socket, async ([id, method, args]) => {
      try {
        write(socket, [id, true, await calls[method]?.apply(socket, args)]);
      } catch (error) {
        try {
          write(socket, [id, false, error]);
        } catch {
          write(socket, [id, false, new Error(String((error as Error | undefined)?.message))]);
        }
      }
    });
  });
  return new Promise((resolve, reject) => server.on('error', reject).listen(address, () => resolve(server)));
}

/** A host's connection to the service. */
export class RpcClient {
  readonly #socket: net.Socket;
  readonly #waiting = new Map<number, (ok: boolean, value: unknown) => void>();
  #lastId = 0;

  constructor(address: string, onLost: (error: Error) => void) {
    this.#socket = net.connect(address);
    this.#socket.on('error', () => {});
    this.#socket.on('close', () => onLost(new Error("The process that holds Vitest's Vite server is gone.")));
    read<Reply>(this.#socket, ([id, ok, value]) => {
      this.#waiting.get(id)?.(ok, value);
      this.#waiting.delete(id);
    });
  }

  call<Value>(method: string, ...args: unknown[]): Promise<Value> {
    return new Promise((resolve, reject) => {
      const id = ++this.#lastId;
      this.#waiting.set(id, (ok, value) => (ok ? resolve(value as Value) : reject(value)));
      write(this.#socket, [id, method, args as never[]]);
    });
  }

  /** The timers of test timeouts don't keep a process alive, so the socket must, as Vitest's own channel does. */
  keepAlive(holds: boolean): void {
    if (holds) this.#socket.ref();
    else this.#socket.unref();
  }
}
