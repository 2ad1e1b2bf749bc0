// What sharing a process needs of Node's insides. The process must have been started with --expose-internals.
import Module, { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const load = createRequire(import.meta.url);

export interface BuiltinModule {
  readonly id: string;
  readonly exports: object;
  readonly loaded: boolean;
  /** Set once users' code has had the module. */
  readonly exportKeys?: readonly string[];
  compileForInternalLoader(): unknown;
  compileForPublicLoader(): unknown;
}

export function internal<Exports>(id: string): Exports {
  return load(`internal/${id}`) as Exports;
}

interface Builtins {
  readonly map: ReadonlyMap<string, BuiltinModule>;
  readonly prototype: BuiltinModule;
}

let builtins: Builtins | undefined;

export function builtinModules(): Builtins {
  type Helpers = { loadBuiltinModule(id: string): { constructor: unknown } };
  builtins ??= internal<Helpers>('modules/helpers').loadBuiltinModule('path').constructor as Builtins;
  return builtins;
}

export interface EsLoader {
  readonly loadCache: Map<string, unknown>;
  import(specifier: unknown, parentUrl?: string, ...rest: unknown[]): Promise<unknown>;
}

/** Node's loader of ES modules takes time to set up, so it is left alone until something else has needed it. */
export function esLoader(): EsLoader | undefined {
  if (!builtinModules().map.get('internal/modules/esm/loader')?.loaded) return undefined;
  return internal<{ getOrInitializeCascadedLoader(): EsLoader }>('modules/esm/loader').getOrInitializeCascadedLoader();
}

export function fileOf(url: string): string | undefined {
  return url.startsWith('file:') ? fileURLToPath(url) : undefined;
}

/** Tests should see the Node that they would see alone. */
export function hideInternals(): void {
  const at = process.execArgv.indexOf('--expose-internals');
  if (at >= 0) process.execArgv.splice(at, 1);
  const visible = Module.builtinModules.filter((id) => !id.startsWith('internal/'));
  Object.assign(Module, { builtinModules: Object.freeze(visible) });
}

/** Calls `prepare` for each built-in module that users' code has had, and for each further one just before it gets it. */
export function eachBuiltin(prepare: (id: string, exports: object) => void): void {
  const { map, prototype } = builtinModules();
  const prepared = new Set<string>();
  const once = (builtin: BuiltinModule): void => {
    if (prepared.has(builtin.id) || builtin.id.startsWith('internal/')) return;
    prepared.add(builtin.id);
    builtin.compileForInternalLoader();
    prepare(builtin.id, builtin.exports);
  };
  for (const builtin of map.values()) if (builtin.exportKeys) once(builtin);
  const { compileForPublicLoader } = prototype;
  prototype.compileForPublicLoader = function (this: BuiltinModule): unknown {
    once(this);
    return compileForPublicLoader.call(this);
  };
}
