import { createRequire } from 'node:module';

const { setTimeout, clearTimeout } = globalThis;
const load = createRequire(import.meta.url);

interface Timer {
  _destroyed: boolean;
  _repeat: number | null;
  _idleTimeout: number;
  hasRef(): boolean;
}

interface Handle {
  fd?: number;
  _handle?: object;
  pid?: number;
  spawnfile?: string;
  listening?: boolean;
  remoteAddress?: string;
  remotePort?: number;
  connecting?: boolean;
  _httpMessage?: { method?: string } | null;
  address?(): string | { port: number } | null;
  listenerCount?(event: string): number;
}

/** Something that keeps the event loop alive. */
export interface OpenHandle {
  readonly description: string;
  /** It will call back once and be done, so it may yet add a test or fail one. */
  readonly pending: boolean;
  /** What async hooks saw of it. */
  readonly resource?: object;
}

/** Node lists no timers, so this asks V8 for them. It walks the heap, but only in a process that already lingers. */
function liveTimers(): Timer[] {
  const sample = setTimeout(() => {}, 0);
  clearTimeout(sample);
  const slot = { prototype: Object.getPrototypeOf(sample) as unknown, timers: [] as Timer[] };
  const key = Symbol.for('paralane.timers');
  const { Session } = load('node:inspector') as typeof import('node:inspector');
  const inspector = new Session();
  // A session on its own thread answers before `post` returns.
  const ask = (method: string, params: object): Record<string, { objectId: string }> => {
    let answer = {};
    inspector.post(method, params, (_error, result) => {
      answer = result ?? {};
    });
    return answer;
  };
  Reflect.set(globalThis, key, slot);
  inspector.connect();
  try {
    const here = `globalThis[Symbol.for('paralane.timers')]`;
    const prototypeObjectId = ask('Runtime.evaluate', { expression: `${here}.prototype` }).result?.objectId;
    const objectId = ask('Runtime.queryObjects', { prototypeObjectId }).objects?.objectId;
    ask('Runtime.callFunctionOn', { objectId, functionDeclaration: `function () { ${here}.timers = this; }` });
  } finally {
    inspector.disconnect();
    Reflect.deleteProperty(globalThis, key);
  }
  return slot.timers.filter((timer) => timer._destroyed === false && timer.hasRef());
}

function timerHolders(count: number): OpenHandle[] {
  const timers = count > 0 && process.features.inspector ? liveTimers() : [];
  if (count > 0 && timers.length === 0) return [{ description: 'a timer', pending: true }];
  return timers.map((timer) => ({
    description: `${timer._repeat ? 'an interval' : 'a timer'} of ${timer._idleTimeout} ms`,
    pending: !timer._repeat,
    resource: timer,
  }));
}

function handleHolder(handle: Handle): OpenHandle {
  if (handle.spawnfile) {
    const awaited = ['exit', 'close'].some((event) => handle.listenerCount?.(event));
    return { description: `the child process ${handle.spawnfile}`, pending: awaited };
  }
  if (handle.listening) {
    const address = handle.address?.();
    return {
      description: `a server on ${typeof address === 'string' ? address : `port ${address?.port}`}`,
      pending: false,
    };
  }
  if (handle.remoteAddress) {
    const pending = Boolean(handle._httpMessage?.method);
    return {
      description: `a ${pending ? 'request' : 'socket'} to ${handle.remoteAddress}:${handle.remotePort}`,
      pending,
    };
  }
  return { description: `a ${handle.constructor.name}`, pending: handle.connecting === true };
}

/** What keeps this process from exiting. */
export function findOpenHandles(): OpenHandle[] {
  const internal = process as unknown as { _getActiveHandles(): Handle[]; _getActiveRequests(): object[] };
  const timers = process.getActiveResourcesInfo().filter((type) => type === 'Timeout').length;
  return [
    ...timerHolders(timers),
    ...internal
      ._getActiveHandles()
      .filter((handle) => handle.fd !== 1 && handle.fd !== 2)
      .map((handle) => ({ ...handleHolder(handle), resource: handle._handle })),
    ...internal
      ._getActiveRequests()
      .map((request) => ({ description: `a ${request.constructor.name}`, pending: true })),
  ];
}

/** The message of a `leak` note. */
export function describeLeak(holders: readonly OpenHandle[]): string {
  const names = [...new Set(holders.map((holder) => holder.description))];
  return `The process outlived its tests, held by ${names.join(', ') || 'something that Node does not list'}.`;
}
