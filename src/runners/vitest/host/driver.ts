import type { WorkerSpec } from '../protocol.js';
import { importVitest } from './import-vitest.js';

/** Answers a call from Vitest's worker to its main process. */
export type CallHandler = (method: string, args: unknown[]) => Promise<unknown>;

export interface DriverOptions {
  readonly vitest: string;
  readonly worker: WorkerSpec;
  readonly answer: CallHandler;
  /** Gets the class of Vitest's test runner before any test file loads. */
  onRunner(runner: { prototype: object }): void;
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
  process.nextTick = nextTick;
  for (const stream of [process.stdout, process.stderr]) Reflect.deleteProperty(stream, 'write');
}

/** The worker's config without `bail`, since paralane decides when a run stops. */
export function workerConfig({ config }: WorkerSpec): object {
  return { ...config, bail: 0 };
}

/** Starts the worker of Vitest 4 and later through `vitest/worker`, its API for custom pools. */
export async function startDriver({ vitest, worker, answer, onRunner }: DriverOptions): Promise<Driver> {
  type Run = (method: string, ...args: unknown[]) => Promise<void>;
  type Exports = { init(options: object): void; runBaseTests: Run; setupEnvironment: unknown };
  const { init, runBaseTests, setupEnvironment } = await importVitest<Exports>(vitest, 'worker');
  type Runners = Record<string, { prototype: object }>;
  const { TestRunner } = await importVitest<Runners>(vitest, 'index');
  onRunner(TestRunner ?? ((await importVitest<Runners>(vitest, 'runners')).VitestTestRunner as Runners[string]));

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
    runTests: (...args: unknown[]) => runBaseTests('run', ...args).finally(restoreOutput),
    setup: setupEnvironment,
  });

  const poolId = Number(process.env.VITEST_POOL_ID);
  const context = { ...worker.start?.context, config: workerConfig(worker), pool: 'forks' };
  await request({ ...worker.start, poolId, context });
  return { run: (context) => request({ type: 'run', context }), stop: () => request({ type: 'stop' }) };
}
