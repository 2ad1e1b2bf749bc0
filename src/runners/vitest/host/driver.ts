import realProcess from 'node:process';
import type { WorkerSpec } from '../protocol.js';
import type { Environment } from './environment.js';
import { importFromEntry, importVitest } from './import-vitest.js';

/** Answers a call from Vitest's worker to its main process. */
export type CallHandler = (method: string, args: unknown[]) => Promise<unknown>;

export interface RunnerApi {
  /** The prototype of Vitest's test runner. */
  readonly prototype: object;
  readonly getCurrentSuite?: () => object;
}

export interface DriverOptions {
  readonly vitest: string;
  readonly worker: WorkerSpec;
  readonly answer: CallHandler;
  readonly environment: Environment;
  /** Is called before any test file loads. */
  onRunner(runner: RunnerApi): void;
}

/** Vitest's worker, running in this process. Both functions reject with what the worker reports. */
export interface Driver {
  run(context: object): Promise<void>;
  stop(): Promise<void>;
}

interface Message {
  readonly __vitest_worker_response__?: boolean;
  readonly error?: unknown;
  /** A call has birpc's form: the method, its arguments, and an id if it awaits a reply. */
  readonly m?: string;
  readonly a: unknown[];
  readonly i?: string;
}

type Listener = (message: object) => void;

export function answerCall({ m, a, i }: Message, answer: CallHandler, reply: Listener): void {
  if (!m) return;
  answer(m, a).then(
    (result) => i && reply({ t: 's', i, r: result }),
    (error: unknown) => i && reply({ t: 's', i, e: error }),
  );
}

const { nextTick } = process;
const { setImmediate } = globalThis;

/** After a file, the worker waits for its output to be flushed, which a test's fake `write` or `nextTick` would prevent. */
async function restoreOutput(): Promise<void> {
  // The worker's last RPC call reinstalls the fake `nextTick` one tick later.
  await new Promise((resolve) => setImmediate(resolve));
  realProcess.nextTick = nextTick;
  for (const stream of [realProcess.stdout, realProcess.stderr]) Reflect.deleteProperty(stream, 'write');
}

/** The worker's config without `bail`, since paralane decides when a run stops. */
export function workerConfig({ config }: WorkerSpec): object {
  return { ...config, bail: 0 };
}

/** Vitest 4.1 has moved the runner and the current suite to its main entry point. */
export async function importRunner(vitest: string): Promise<RunnerApi> {
  const { TestRunner } = await importVitest<{ TestRunner?: RunnerApi }>(vitest, 'index');
  if (TestRunner) return TestRunner;
  const { VitestTestRunner } = await importVitest<{ VitestTestRunner: RunnerApi }>(vitest, 'runners');
  const { getCurrentSuite } = await importVitest<RunnerApi>(vitest, 'suite');
  return { prototype: VitestTestRunner.prototype, getCurrentSuite };
}

/** Starts the worker of Vitest 4 and later through `vitest/worker`, its API for custom pools. */
export async function startDriver({ vitest, worker, answer, environment, onRunner }: DriverOptions): Promise<Driver> {
  type Run = (method: string, ...args: unknown[]) => Promise<void>;
  type Exports = { init(options: object): void; runBaseTests: Run; setupEnvironment?: Setup };
  type Setup = (context: object) => Promise<() => unknown>;
  const { init, runBaseTests, setupEnvironment } = await importVitest<Exports>(vitest, 'worker');
  const setup = setupEnvironment ?? (await importFromEntry<Setup>(vitest, 'workers/forks', 'setupEnvironment'));
  onRunner(await importRunner(vitest));

  const listeners = new Set<Listener>();
  const deliver: Listener = (message) => {
    for (const listener of listeners) listener(message);
  };
  let onResponse: (response: Message) => void;
  const request = (message: object): Promise<void> =>
    new Promise((resolve, reject) => {
      onResponse = ({ error }) => (error ? reject(error) : resolve());
      deliver({ ...message, __vitest_worker_request__: true });
    });
  init({
    on: (listener: Listener) => listeners.add(listener),
    off: (listener: Listener) => listeners.delete(listener),
    post: (message: Message) =>
      message.__vitest_worker_response__ ? onResponse(message) : answerCall(message, answer, deliver),
    runTests(state: object, ...args: unknown[]) {
      if (!setup) environment.takeOver(state);
      return runBaseTests('run', state, ...args).finally(restoreOutput);
    },
    async setup(context: object) {
      if (setup) await environment.setUp(() => setup(context));
      return () => environment.tearDown();
    },
  });

  const poolId = Number(process.env.VITEST_POOL_ID);
  const settings = { config: workerConfig(worker), pool: 'forks' };
  await request({ ...worker.start, poolId, context: { ...worker.start?.context, ...settings } });
  // Early versions of 4.0 take the settings with each file.
  const run = (context: object) => request({ type: 'run', poolId, context: { ...context, ...settings } });
  return { run, stop: () => request({ type: 'stop' }) };
}
