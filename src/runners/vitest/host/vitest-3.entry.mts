// The driver for Vitest 3, whose worker imports a module by URL for its channel. That module is this one.
import { answerCall, type Driver, type DriverOptions, importRunner, workerConfig } from './driver.js';
import { importVitest } from './import-vitest.js';

interface Workers {
  runVitestWorker(context: object): Promise<void>;
  runBaseTests(method: string, state: object): Promise<void>;
  provideWorkerState(global: object, state: object): void;
}

let options: DriverOptions;
let workers: Workers;
let hasRunner = false;

export default {
  getRpcOptions(): object {
    let deliver: (message: object) => void;
    return {
      on(listener: typeof deliver): void {
        deliver = listener;
      },
      post: (message: never): void => answerCall(message, options.answer, deliver),
    };
  },

  async runTests(state: object): Promise<void> {
    if (!hasRunner) {
      hasRunner = true;
      // `vitest/runners` reads the worker's state as it loads.
      workers.provideWorkerState(globalThis, state);
      options.onRunner(await importRunner(options.vitest));
    }
    options.environment.takeOver(state);
    await workers.runBaseTests('run', state);
  },
};

export async function startDriver(given: DriverOptions): Promise<Driver> {
  options = given;
  const { vitest, worker } = given;
  // Vitest 3 takes VITEST_POOL_ID from tinypool.
  Reflect.set(process, '__tinypool_state__', { workerId: process.env.VITEST_POOL_ID });
  workers = await importVitest<Workers>(vitest, 'workers');
  const { teardown } = await importVitest<{ teardown?(): Promise<void> }>(vitest, 'worker');
  const pool = { pool: 'forks', poolOptions: { forks: { isolate: worker.isolates } } };
  const common = { pool: 'forks', worker: import.meta.url, environment: worker.environment, projectName: worker.name };
  return {
    run: (context) => workers.runVitestWorker({ ...common, ...context, config: { ...workerConfig(worker), ...pool } }),
    async stop() {
      await given.environment.tearDown();
      await teardown?.();
    },
  };
}
