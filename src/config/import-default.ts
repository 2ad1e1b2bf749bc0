// Loads a module of the project's into paralane's own process.
import { formatDuration } from '../core/text.js';
import { isRecord } from '../storage/shape.js';
import { registerYarnLoader } from './plug-n-play.js';

const LOAD_LIMIT_MS = 60_000;

/** Rejects if the event loop drains while `loading` is pending, and at the time limit where something holds it open. */
function unlessStuck<Value>(loading: Promise<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    const onDrain = (): void => reject(new Error('It waits for a promise that never settles.'));
    const onLimit = (): void => reject(new Error(`It is still loading after ${formatDuration(LOAD_LIMIT_MS)}.`));
    const timer = setTimeout(onLimit, LOAD_LIMIT_MS).unref();
    process.once('beforeExit', onDrain);
    loading.then(resolve, reject).finally(() => {
      clearTimeout(timer);
      process.off('beforeExit', onDrain);
    });
  });
}

/** A module's default export, awaited. */
export async function importDefault(url: string): Promise<unknown> {
  registerYarnLoader();
  const { default: exported } = await unlessStuck(import(url));
  // A module compiled to CommonJS keeps its default export one level down.
  return unlessStuck(Promise.resolve(isRecord(exported) && exported.__esModule ? exported.default : exported));
}
