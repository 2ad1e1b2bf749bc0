import fs from 'node:fs';
import { type ModuleAnswer, type ModuleReply, moduleKey } from '../module-fetcher.js';
import type { Calls } from '../rpc.js';
import { detachSourceMap } from '../source-maps.js';
import type { Project } from './api.js';

/** Enough to keep Vite busy while it waits for the disk, and few enough not to delay what a host waits for. */
const CONCURRENT_PREFETCHES = 8;
/** A static import in transformed code. Those of a module that calls `vi.mock` are dynamic, so no mocked one matches. */
const STATIC_IMPORT = /__vite_ssr_import__\("(\/[^"\\]+)"/g;

const modifiedAt = (file: string): number | undefined => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs;

/**
 * Answers one project's calls to resolve and fetch modules, and asks Vite only once for each. What a module imports is
 * fetched ahead of need, and sent along with it, which saves a host a round trip for each module.
 */
export class ModuleReplies {
  readonly #methods: Calls;
  readonly #vite: Project['vite'];
  readonly #sourceMaps: string;
  readonly #replies = new Map<string, ModuleReply>();
  readonly #pending = new Map<string, Promise<ModuleReply | null>>();
  /** For the id of each module, the keys of the calls that are made from it. */
  readonly #imports = new Map<unknown, Set<string>>();
  /** For each reply that no host has had yet, when it was asked for. */
  readonly #unsent = new Map<string, number>();
  readonly #sent = new WeakMap<object, Set<string>>();
  readonly #queue: unknown[][] = [];
  #prefetching = 0;

  constructor(methods: Calls, vite: Project['vite'], sourceMaps: string) {
    this.#methods = methods;
    this.#vite = vite;
    this.#sourceMaps = sourceMaps;
  }

  async answer(connection: object, method: string, args: unknown[]): Promise<ModuleAnswer> {
    const key = moduleKey(method, args);
    this.#dropIfStale(key);
    const reply = await this.load(method, args);
    if (!this.#replies.has(key)) return { reply };

    const sent = this.#sent.get(connection) ?? new Set();
    this.#sent.set(connection, sent);
    const keys = new Set([key]);
    const entries: [string, ModuleReply][] = [];
    for (const next of keys) {
      if (next !== key) this.#dropIfStale(next);
      const stored = this.#replies.get(next);
      if (!stored || sent.has(next)) continue;
      this.#unsent.delete(next);
      sent.add(next);
      entries.push([next, stored]);
      // Only a fetch loads a module. One that is resolved may be about to be mocked.
      if (stored.code !== undefined) for (const imported of this.#imports.get(stored.id) ?? []) keys.add(imported);
    }
    return { entries };
  }

  /** Calls one of Vitest's methods for modules, unless its reply is known or on its way. */
  async load(method: string, args: unknown[]): Promise<ModuleReply | null> {
    const key = moduleKey(method, args);
    if (args[1]) this.#imports.set(args[1], (this.#imports.get(args[1]) ?? new Set()).add(key));
    const known = this.#replies.get(key) ?? this.#pending.get(key);
    if (known) return known;
    const pending = this.#ask(key, method, args).finally(() => this.#pending.delete(key));
    this.#pending.set(key, pending);
    return pending;
  }

  async #ask(key: string, method: string, args: unknown[]): Promise<ModuleReply | null> {
    const askedAt = Date.now();
    const reply = (await this.#methods[method]?.(...(args as never[]))) as ModuleReply | null;
    if (!reply || 'cache' in reply) return reply;
    const environment = args[2];
    const code = this.#detachSourceMap(reply, String(reply.id ?? args[0]), String(environment));
    // `invalidate` reports the server's first transform of a module, so a stored reply must not repeat it.
    this.#replies.set(key, { ...reply, ...(code && { code }), ...{ invalidate: false } });
    this.#unsent.set(key, askedAt);
    for (const [, url] of environment ? (code?.matchAll(STATIC_IMPORT) ?? []) : []) {
      // A worker imports Vitest itself without asking.
      if (!url?.includes('/node_modules/vitest/')) this.#queue.push([url, reply.id, environment, { cached: false }]);
    }
    this.#prefetch();
    return reply;
  }

  /** Vite keeps the text of each module for the whole run, so its copy loses the inline map too. */
  #detachSourceMap({ code }: ModuleReply, id: string, environment: string): string | undefined {
    const detached = code && detachSourceMap(code, id, this.#sourceMaps);
    const kept = this.#vite.environments?.[environment]?.moduleGraph.getModuleById(id)?.transformResult;
    if (kept && kept.code === code) kept.code = detached;
    return detached;
  }

  #prefetch(): void {
    while (this.#prefetching < CONCURRENT_PREFETCHES && this.#queue.length > 0) {
      this.#prefetching++;
      // A host that needs the module gets the same error, and reports it.
      void this.load('fetch', this.#queue.shift() as unknown[])
        .catch(() => {})
        .then(() => {
          this.#prefetching--;
          this.#prefetch();
        });
    }
  }

  /** A setup file or a test may have written a module since it was fetched ahead of need. */
  #dropIfStale(key: string): void {
    const askedAt = this.#unsent.get(key);
    const { file, code } = this.#replies.get(key) ?? {};
    if (askedAt === undefined || !file || code === undefined || file.includes('\0')) return;
    // A file system's clock lags by up to a timer tick.
    if ((modifiedAt(file) ?? 0) < askedAt - 20) return;
    this.#replies.delete(key);
    this.#vite.moduleGraph.onFileChange(file);
  }
}
