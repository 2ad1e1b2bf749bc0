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

/** Runs a test file, and then disables each storage that it was the first to use. A later use enables it again. */
export async function releasingAsyncContexts<Value>(runFile: () => Value): Promise<Value> {
  enabled = new Set();
  try {
    return await runFile();
  } finally {
    for (const storage of enabled) storage.disable();
    enabled = undefined;
  }
}
