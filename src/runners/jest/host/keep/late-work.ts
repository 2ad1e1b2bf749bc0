// The work that a test file leaves pending as its kept environment is reset.
import { executionAsyncResource } from 'node:async_hooks';
import type { Leftovers } from '../../../../host/module-runner/leftovers.js';

const { setTimeout, setImmediate } = globalThis;

const MAX_TURNS = 3;
const ERROR_EVENTS = ['uncaughtException', 'unhandledRejection'];

type Listener = (...args: unknown[]) => void;

export const isInTimer = (): boolean => '_onTimeout' in executionAsyncResource();

/**
 * Lets immediates and due timers run, since a dependency's scheduler whose timer was cancelled would wait for it in
 * every later file. An unhandled rejection or an error in an immediate fails the file, as it does under Jest. There
 * the timers would never run, so an error in one fails nothing. Resolves to whether there was any error.
 */
export async function finishLateWork(leftovers: Leftovers): Promise<boolean> {
  let [hasThrown, isPastImmediates] = [false, false];
  const emitter: NodeJS.EventEmitter = process;
  const restorers = ERROR_EVENTS.map((event) => {
    const listeners = emitter.rawListeners(event) as Listener[];
    emitter.removeAllListeners(event).on(event, (...args) => {
      hasThrown = true;
      if (isPastImmediates || isInTimer()) return;
      // Jest 29 leaves no listener, so such an error ends its process.
      if (listeners.length === 0) throw args[0];
      for (const listener of listeners) listener(...args);
    });
    return () => {
      emitter.removeAllListeners(event);
      for (const listener of listeners) emitter.on(event, listener);
    };
  });
  await new Promise((resolve) => setImmediate(resolve));
  isPastImmediates = true;
  const { exitCode } = process;
  for (let turn = 0, timersSet = -1; turn < MAX_TURNS && timersSet !== leftovers.timersSet; turn++) {
    timersSet = leftovers.timersSet;
    await new Promise((resolve) => setTimeout(resolve));
  }
  process.exitCode = exitCode;
  for (const restore of restorers) restore();
  return hasThrown;
}
