import { type ModuleAnswer, type ModuleReply, moduleKey } from '../module-fetcher.js';
import type { Calls } from '../rpc.js';

/**
 * Answers one project's calls to resolve and fetch modules, and asks Vite only once for each. A reply comes with those
 * for all that the module is known to import, which saves a new process a round trip for each module.
 */
export class ModuleReplies {
  readonly #methods: Calls;
  readonly #replies = new Map<string, ModuleReply>();
  /** For the id of each module, the keys of the calls that were made from it. */
  readonly #imports = new Map<unknown, Set<string>>();
  readonly #sent = new WeakMap<object, Set<string>>();

  constructor(methods: Calls) {
    this.#methods = methods;
  }

  async answer(connection: object, method: string, args: never[]): Promise<ModuleAnswer> {
    const key = moduleKey(method, args);
    const reply = this.#replies.get(key) ?? ((await this.#methods[method]?.(...args)) as ModuleReply | null);
    if (!reply || 'cache' in reply) return { reply };
    // `invalidate` reports the server's first transform of a module, so a stored reply must not repeat it.
    if (!this.#replies.has(key)) this.#replies.set(key, { ...reply, ...{ invalidate: false } });
    if (args[1]) this.#imports.set(args[1], (this.#imports.get(args[1]) ?? new Set()).add(key));

    const sent = this.#sent.get(connection) ?? new Set();
    this.#sent.set(connection, sent);
    const keys = new Set([key]);
    const entries: [string, ModuleReply][] = [];
    for (const next of keys) {
      if (sent.has(next)) continue;
      const stored = this.#replies.get(next) as ModuleReply;
      sent.add(next);
      entries.push([next, stored]);
      // Only a fetch loads a module. One that is resolved may be about to be mocked.
      if (stored.code !== undefined) for (const imported of this.#imports.get(stored.id) ?? []) keys.add(imported);
    }
    return { entries };
  }
}
