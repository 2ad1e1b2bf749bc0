import type { WorkerSpec } from '../../protocol.js';
import type { Calls } from '../rpc.js';
import type { Jobs } from './jobs.js';

/** The Vite environment, and Vitest 3's transform mode, of each test environment that is built in. */
const MODES: Readonly<Record<string, readonly [string, string]>> = {
  node: ['ssr', 'ssr'],
  jsdom: ['client', 'web'],
  'happy-dom': ['client', 'web'],
};

/** Has Vite transform the next test files of the queue, so that no host waits for its own. */
export class ReadAhead {
  readonly #waiting: Set<string>;
  readonly #ready = new Set<string>();
  readonly #depth: number;
  readonly #transform: (file: string) => Promise<unknown>;

  /** `files` are in the queue's order. `depth` of them are kept ready. */
  constructor(files: readonly string[], depth: number, jobs: Jobs, methods: readonly Calls[], major: number) {
    this.#waiting = new Set(files);
    this.#depth = depth;
    this.#transform = async (file) => {
      const { project, environment } = jobs.workers[jobs.byFile.get(file)?.[0]?.worker ?? -1] as WorkerSpec;
      const [name, mode] = MODES[environment.name] ?? [];
      const { fetch, resolve } = methods[project] as Record<
        'fetch' | 'resolve',
        (...args: unknown[]) => Promise<{ url: string }>
      >;
      if (name)
        await (major === 3 ? fetch(file, mode) : fetch((await resolve(file, undefined, name)).url, undefined, name));
    };
  }

  /** A host has begun this file. */
  advance(started: string): void {
    this.#waiting.delete(started);
    this.#ready.delete(started);
    for (const file of this.#waiting) {
      if (this.#ready.size >= this.#depth) return;
      this.#waiting.delete(file);
      this.#ready.add(file);
      // The host that runs the file gets the same error, and reports it.
      setImmediate(() => this.#transform(file).catch(() => {}));
    }
  }
}
