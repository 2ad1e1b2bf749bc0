import { distPath } from '../../core/dist-path.js';
import { UsageError } from '../../core/usage-error.js';
import type { Collector } from './collector.js';
import type { Settings } from './settings.js';

export type Task = { readonly settings: Settings } | { readonly method: keyof Collector; readonly args: unknown[] };

/** The result of a task. A `UsageError` travels as `refusal`, because an error loses its class between threads. */
export interface Reply {
  readonly value?: unknown;
  readonly refusal?: { readonly message: string; readonly hint?: string };
}

export interface CollectorThread {
  /** Tasks run one at a time, in the order of the calls. */
  call<Method extends keyof Collector>(
    method: Method,
    ...args: Parameters<Collector[Method]>
  ): Promise<Awaited<ReturnType<Collector[Method]>>>;
  close(): Promise<void>;
}

/** One thread serves the whole run, so each source is parsed once and no counts cross between threads. */
export function startThread(settings: Settings): CollectorThread {
  const pool = import('tinypool').then(({ Tinypool }) => {
    const started = new Tinypool({
      filename: distPath('features/thread.mjs'),
      minThreads: 1,
      maxThreads: 1,
      // Syntax trees of generated code nest deeply, and snapshots become garbage at once.
      resourceLimits: { stackSizeMb: 32, maxYoungGenerationSizeMb: 8 },
    });
    // A thread that fails between tasks makes the next one fail, which is where it is reported.
    started.on('error', () => {});
    return started;
  });
  let last: Promise<unknown> = Promise.resolve();
  const run = (task: Task): Promise<Reply> => {
    const reply = last.then(async () => (await pool).run(task));
    last = reply.catch(() => {});
    return reply;
  };
  const opened = run({ settings });
  return {
    async call(method, ...args) {
      const [, { value, refusal }] = await Promise.all([opened, run({ method, args })]);
      if (refusal) throw new UsageError(refusal.message, { hint: refusal.hint });
      return value as never;
    },
    close: async () => (await pool).destroy(),
  };
}
