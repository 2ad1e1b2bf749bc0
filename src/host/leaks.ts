import { clearTimeout, load, setTimeout } from './natives.js';
import { guarded } from './real-builtins.js';

/** A timer, with the fields that Node keeps private. */
export interface Timer extends NodeJS.Timeout {
  _destroyed: boolean;
  _repeat: number | null;
  _idleTimeout: number;
}

interface Handle {
  fd?: number;
  _handle?: object;
  spawnfile?: string;
  listening?: boolean;
  remoteAddress?: string;
  remotePort?: number;
  connecting?: boolean;
  _httpMessage?: { method?: string } | null;
  address?(): string | { port: number } | null;
  listenerCount?(event: string): number;
}

type Internal = { _getActiveHandles(): Handle[]; _getActiveRequests(): object[] };

/** `activeRequests` lists the file system calls, lookups and connection attempts that are under way. */
export const { _getActiveHandles, _getActiveRequests: activeRequests } = process as unknown as Internal;

/** Something that keeps the event loop alive. */
export interface OpenHandle {
  readonly description: string;
  /** The handle will call back once and be done, so it may still add a test or fail one. */
  readonly pending: boolean;
  /** The handle runs no code by itself: it is a server that no one has called, or an interval that does nothing. */
  readonly isInert?: boolean;
  /** The object that async hooks were given for the handle. */
  readonly resource?: object;
}

/** The prototype of Node's timers, whose class is not exported. */
export function timerPrototype(): NodeJS.Timeout {
  const sample = setTimeout(() => {}, 0);
  clearTimeout(sample);
  return Object.getPrototypeOf(sample);
}

/** Node lists no timers, so this asks V8 for them. It walks the heap, but only in a process that already lingers. */
function liveTimers(): Timer[] {
  const slot = { prototype: timerPrototype(), timers: [] as Timer[] };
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

function openTimers(count: number): OpenHandle[] {
  const timers = count > 0 && process.features.inspector ? liveTimers() : [];
  if (count > 0 && timers.length === 0) return [{ description: 'a timer', pending: true }];
  return timers.map((timer) => ({
    description: `${timer._repeat ? 'an interval' : 'a timer'} of ${timer._idleTimeout} ms`,
    pending: !timer._repeat,
    isInert: /^[^{]*\{\s*\}$/.test(String(timer._onTimeout)),
    resource: timer,
  }));
}

function describeHandle(handle: Handle): OpenHandle {
  const address = handle.listening && handle.address?.();
  if (address) {
    const place = typeof address === 'string' ? address : `port ${address.port}`;
    return { description: `a server on ${place}`, pending: false, isInert: true };
  }
  if (handle.spawnfile) {
    const pending = ['exit', 'close'].some((event) => handle.listenerCount?.(event));
    return { description: `the child process ${handle.spawnfile}`, pending };
  }
  if (handle.remoteAddress) {
    const [pending, peer] = [Boolean(handle._httpMessage?.method), `${handle.remoteAddress}:${handle.remotePort}`];
    return { description: `a ${pending ? 'request' : 'socket'} to ${peer}`, pending };
  }
  return { description: `a ${handle.constructor.name}`, pending: handle.connecting === true };
}

/** Node's sockets, servers and child processes that keep the process alive, less stdout and stderr. */
export const activeHandles = (): Handle[] => _getActiveHandles().filter(({ fd }) => fd !== 1 && fd !== 2);

/** Everything that keeps this process from exiting. */
export const findOpenHandles = guarded((): OpenHandle[] => [
  ...openTimers(process.getActiveResourcesInfo().filter((type) => type === 'Timeout').length),
  ...activeHandles().map((handle) => ({ ...describeHandle(handle), resource: handle._handle })),
  ...activeRequests().map((request) => ({ description: `a ${request.constructor.name}`, pending: true })),
]);

/** The message of a `leak` note. */
export function describeLeak(handles: readonly OpenHandle[]): string {
  const names = [...new Set(handles.map((handle) => handle.description))];
  return `The process outlived its tests, held by ${names.join(', ') || 'something that Node does not list'}.`;
}
