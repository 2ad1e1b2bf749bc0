import path from 'node:path';
import type { Command, Env } from '../../core/command.js';
import type { FixtureRequest, MochaSettings, SetupChanges } from '../../protocol/mocha.js';
import type { AdapterContext } from '../adapter.js';
import { moduleGraph, resolveImport } from './module-graph.js';
import { importsOf } from './source-facts.js';

/** Whether the text of these modules, or of what they import, names a global fixture. */
export function hasGlobalFixtures(requires: readonly string[], root: string): boolean {
  const from = path.join(root, 'package.json');
  const entries = requires.flatMap(
    (name) => resolveImport(path.resolve(root, name), from) ?? resolveImport(name, from) ?? [],
  );
  const modules = moduleGraph(entries, (text) => ({ imports: importsOf(text), found: text.includes('mochaGlobal') }));
  return [...modules.values()].some(({ facts }) => facts.found);
}

/** A process of their own for the global fixtures, which lives from their setup to their teardown. */
export class FixtureService {
  readonly #ask: <Reply>(step: FixtureRequest['step']) => Promise<Reply>;
  readonly #context: AdapterContext;

  constructor(command: Command, settings: MochaSettings, context: AdapterContext) {
    const service = context.startService(`Mocha's global fixture`, command);
    this.#ask = (step) => service.ask({ step, settings } satisfies FixtureRequest);
    this.#context = context;
  }

  /** Resolves to what the setup changed in the environment. */
  async setUp(): Promise<Env> {
    const { env, globals } = await this.#ask<SetupChanges>('setup');
    if (globals.length > 0) {
      const names = globals.slice(0, 5).join(', ');
      this.#context.notify(
        'warning',
        `Mocha's global setup sets globals (${names}), which tests see only at --parallel=1.`,
      );
    }
    return Object.fromEntries(Object.entries(env).map(([name, value]) => [name, value ?? undefined]));
  }

  tearDown(): Promise<void> {
    return this.#ask('teardown');
  }
}
