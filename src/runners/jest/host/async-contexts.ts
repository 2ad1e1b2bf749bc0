// Up to Node 22, an AsyncLocalStorage that has been used stays on a list that Node walks for every new promise.
// jest-circus creates one for each test file, so a process would get slower with each file, and keep each sandbox.
import { AsyncLocalStorage } from 'node:async_hooks';
import { wrapMethod } from '../../../host/wrap-method.js';

let enabled: Set<AsyncLocalStorage<unknown>> | undefined;

const prototype = AsyncLocalStorage.prototype as { _enable?(): void };
if (prototype._enable) {
  wrapMethod(prototype, '_enable', (proceed, _args, storage) => {
    if (!(storage as { enabled: boolean }).enabled) enabled?.add(storage as AsyncLocalStorage<unknown>);
    return proceed();
  });
}

/** Returns a function that disables each storage that was first used since this call. A later use enables it again. */
export function trackAsyncContexts(): () => void {
  const storages = new Set<AsyncLocalStorage<unknown>>();
  enabled = storages;
  return () => {
    for (const storage of storages) storage.disable();
    enabled = undefined;
  };
}
