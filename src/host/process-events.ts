import fs from 'node:fs';
import { withRealBuiltins } from './real-builtins.js';

type Observer = (...args: unknown[]) => void;

/** An event for an uncaught error that no listener has handled. The process then dies, perhaps with no `exit`. */
export const FATAL_ERROR = 'paralane:fatal-error';

const observers = new Map<string | symbol, Observer[]>();
const internal = process as unknown as Record<'emit' | 'reallyExit', (...args: unknown[]) => unknown> & {
  _exiting?: boolean;
};

function install(): void {
  const { emit, reallyExit } = internal;
  const notify = (event: string | symbol, args: unknown[]): void =>
    withRealBuiltins(() => {
      const waiting = observers.get(event) ?? [];
      if (event === 'exit') observers.delete(event);
      try {
        for (const observer of waiting) observer(...args);
      } catch (error) {
        // A runner would catch this error and let the event come again, for ever. The parent reports a crash.
        fs.writeSync(2, `paralane can't go on in this process: ${(error as Error)?.stack ?? error}\n`);
        reallyExit.call(internal, 1);
      }
    });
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
        if (observers.has(event) && (event !== 'exit' || internal._exiting)) notify(event, args);
      }
    },
  });
  // A listener of `exit` that calls process.exit() never returns to `emit`.
  internal.reallyExit = (code: unknown): unknown => {
    notify('exit', [code]);
    return reallyExit.call(internal, code);
  };
}

/**
 * Calls `observer` after all listeners of a process event, with the real built-ins in place. It is no listener itself,
 * so tests can neither count nor remove it, and Node behaves as if it weren't there. An observer of `exit` is the last
 * code that the process runs.
 */
export function afterProcessEvent(event: string, observer: Observer): void {
  if (observers.size === 0) install();
  observers.set(event, [...(observers.get(event) ?? []), observer]);
}
