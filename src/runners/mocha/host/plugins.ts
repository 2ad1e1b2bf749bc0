// What Mocha's command line does before it makes its instance. Its own code for that loads the watcher too.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { LoadSettings } from '../protocol.js';
import { HOOK_KINDS, type HookKind, loadMocha, type MochaPackage } from './api.js';

/** The depth of stack traces. Mocha's command line takes all, which slows each `new Error`; its workers take ten. */
const STACK_FRAMES = 20;

type Fixture = (this: object) => unknown;
type RootHooks = Partial<Record<HookKind, unknown>>;

interface Plugin {
  readonly mochaHooks?: RootHooks | (() => RootHooks | Promise<RootHooks>);
  readonly mochaGlobalSetup?: Fixture | Fixture[];
  readonly mochaGlobalTeardown?: Fixture | Fixture[];
}

function resolveFrom(folder: string, name: string): string | undefined {
  try {
    return createRequire(path.join(folder, 'package.json')).resolve(name);
  } catch {
    return undefined;
  }
}

/** Resolves a `--require`. Mocha looks beside itself, which misses the project's packages where they are linked. */
export function locate(name: string, mochaFolder: string): string {
  if (fs.existsSync(name) || fs.existsSync(`${name}.js`)) return path.resolve(name);
  return (name.startsWith('.') || !resolveFrom(mochaFolder, name) ? resolveFrom(process.cwd(), name) : name) ?? name;
}

/** The `ui` for Mocha's constructor: the name of a UI that Mocha has by now, or else the module of that name. */
function findUi(name: string, { Mocha }: MochaPackage): unknown {
  if (Mocha.interfaces[name]) return name;
  const exported = createRequire(import.meta.url)(resolveFrom(process.cwd(), name) ?? path.resolve(name));
  return exported.default ?? exported;
}

/** The modules of `--require` and `--ui`, loaded. */
export class Plugins {
  readonly mocha: MochaPackage;
  ui: unknown;
  readonly #plugins: Plugin[] = [];
  readonly #fixtureContext = {};

  static async load(settings: LoadSettings): Promise<Plugins> {
    const { folder, args, configModule, requires, options } = settings;
    Error.stackTraceLimit = options.fullTrace ? Infinity : Math.max(Error.stackTraceLimit, STACK_FRAMES);
    process.argv.splice(1, Infinity, path.join(folder, 'bin/mocha.js'), ...args);
    const loaded = new Plugins(folder);
    if (configModule) createRequire(configModule)(configModule);
    for (const name of requires) {
      const exported = await loaded.mocha.requireOrImport(locate(name, folder));
      if (exported && typeof exported === 'object') loaded.#plugins.push(exported);
    }
    loaded.ui = findUi(String(options.ui ?? 'bdd'), loaded.mocha);
    return loaded;
  }

  private constructor(folder: string) {
    this.mocha = loadMocha(folder);
  }

  get hasFixtures(): boolean {
    return this.#plugins.some((plugin) => plugin.mochaGlobalSetup ?? plugin.mochaGlobalTeardown);
  }

  async runFixtures(name: 'mochaGlobalSetup' | 'mochaGlobalTeardown'): Promise<void> {
    for (const fixture of this.#plugins.flatMap((plugin) => plugin[name] ?? [])) {
      if (typeof fixture !== 'function') throw new TypeError(`${name} must be a function, or an array of functions.`);
      await fixture.call(this.#fixtureContext);
    }
  }

  async rootHooks(): Promise<RootHooks> {
    const given = this.#plugins.flatMap(({ mochaHooks }) => {
      if (!mochaHooks) return [];
      if (typeof mochaHooks === 'function') return [mochaHooks()];
      if (typeof mochaHooks === 'object' && !Array.isArray(mochaHooks)) return [mochaHooks];
      throw new TypeError('mochaHooks must be an object, or a function that returns one.');
    });
    const hooks = await Promise.all(given);
    return Object.fromEntries(HOOK_KINDS.map((kind) => [kind, hooks.flatMap((one) => one?.[kind] ?? [])]));
  }
}
