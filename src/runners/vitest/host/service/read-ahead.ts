import type { WorkerSpec } from '../../protocol.js';
import type { Jobs } from './jobs.js';
import type { ModuleReplies } from './module-replies.js';

/** The Vite environment of each test environment that is built in. */
const VITE_ENVIRONMENTS: Readonly<Record<string, string>> = { node: 'ssr', jsdom: 'client', 'happy-dom': 'client' };

/** Has Vite transform the next test files of the queue and what they import, so that no host waits for them. */
export class ReadAhead {
  readonly #waiting: Set<string>;
  readonly #ready = new Set<string>();
  readonly #depth: number;
  readonly #transform: (file: string) => Promise<unknown>;

  /** `files` are in the queue's order. `depth` of them are kept ready. */
  constructor(files: readonly string[], depth: number, jobs: Jobs, modules: readonly ModuleReplies[], major: number) {
    this.#waiting = new Set(files);
    this.#depth = depth;
    this.#transform = async (file) => {
      const { project, environment, config } = jobs.workers[jobs.byFile.get(file)?.[0]?.worker ?? -1] as WorkerSpec;
      const name = VITE_ENVIRONMENTS[environment.name];
      const replies = modules[project];
      // Vitest 3 fetches a module by an id that only its worker works out.
      if (!name || !replies || major === 3) return;
      for (const entry of [...config.setupFiles, file]) {
        const resolved = await replies.load('resolve', [entry, undefined, name]);
        await replies.load('fetch', [resolved?.url, undefined, name, { cached: false }]);
      }
    };
  }

  /** Call it at the start, and with each file that a host begins. */
  advance(started = ''): void {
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
