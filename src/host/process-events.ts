type Observer = (...args: unknown[]) => void;

/** An event for an uncaught error that no listener has handled. The process then dies, perhaps with no `exit`. */
export const FATAL_ERROR = 'paralane:fatal-error';

const observers = new Map<string | symbol, Observer[]>();

function notify(event: string | symbol, args: unknown[]): void {
  const waiting = observers.get(event);
  if (!waiting) return;
  if (event === 'exit') observers.delete(event);
  for (const observer of waiting) observer(...args);
}

function install(): void {
  const internal = process as unknown as Record<'emit' | 'reallyExit', (...args: unknown[]) => unknown>;
  const { emit, reallyExit } = internal;
  Object.defineProperty(process, 'emit', {
    configurable: true,
    writable: true,
    value(this: unknown, event: string | symbol, ...args: unknown[]): unknown {
      let wasHandled: unknown = false;
      try {
        wasHandled = emit.call(this, event, ...args);
        return wasHandled;
      } finally {
        if (event === 'uncaughtException' && !wasHandled) notify(FATAL_ERROR, args);
        // A test may emit `exit` itself, to try out its listeners.
        if (event !== 'exit' || (process as { _exiting?: boolean })._exiting) notify(event, args);
      }
    },
  });
  // A listener of `exit` that calls process.exit() never returns to `emit`.
  internal.reallyExit = (code: unknown): unknown => {
    notify('exit', [code]);
    return reallyExit.call(process, code);
  };
}

/**
 * Calls `observer` after all listeners of a process event. It is no listener itself, so tests can neither count nor
 * remove it, and Node behaves as if it weren't there. An observer of `exit` is the last code that the process runs.
 */
export function afterProcessEvent(event: string, observer: Observer): void {
  if (observers.size === 0) install();
  observers.set(event, [...(observers.get(event) ?? []), observer]);
}
