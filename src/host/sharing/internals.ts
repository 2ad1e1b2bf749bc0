// Access to the internals of Node that process sharing needs. The process must start with --expose-internals.
import Module from 'node:module';
import { fileURLToPath } from 'node:url';
import { load } from '../natives.js';
import { wrapMethod } from '../wrap-method.js';

export interface BuiltinModule {
  readonly id: string;
  readonly exports: object;
  readonly loaded: boolean;
  /** Node sets this once user code has loaded the module. */
  readonly exportKeys?: readonly string[];
  compileForInternalLoader(): unknown;
}

export const hasInternals = Module.isBuiltin('internal/modules/helpers');
const INTERNAL_ID = /^(?:node:)?internal\//;

export const internal = <Exports>(id: string): Exports => load(`internal/${id}`);

interface Builtins {
  readonly map: ReadonlyMap<string, BuiltinModule>;
  readonly prototype: BuiltinModule;
}

let builtins: Builtins | undefined;

function builtinModules(): Builtins {
  type Helpers = { loadBuiltinModule(id: string): { constructor: unknown } };
  builtins ??= internal<Helpers>('modules/helpers').loadBuiltinModule('path').constructor as Builtins;
  return builtins;
}

export const isLoaded = (builtinId: string): boolean => builtinModules().map.get(builtinId)?.loaded === true;

/** Whether user code has loaded a built-in module. */
export const isUsed = (builtinId: string): boolean => builtinModules().map.get(builtinId)?.exportKeys !== undefined;

/** Node's loader of ES modules, if something has needed it already. Setting it up takes time. */
export function esLoader(): { readonly loadCache: Map<string, unknown> } | undefined {
  if (!isLoaded('internal/modules/esm/loader')) return undefined;
  return internal<{ getOrInitializeCascadedLoader(): never }>('modules/esm/loader').getOrInitializeCascadedLoader();
}

export const fileOf = (url: string): string | undefined => (url.startsWith('file:') ? fileURLToPath(url) : undefined);

/** Removes the traces of --expose-internals, so that tests see the Node that they would see alone. */
export function hideInternals(): void {
  const at = process.execArgv.indexOf('--expose-internals');
  if (at >= 0) process.execArgv.splice(at, 1);
  const visible = Module.builtinModules.filter((id) => !id.startsWith('internal/'));
  Object.assign(Module, { builtinModules: Object.freeze(visible) });
}

/**
 * Makes `require` and `import` refuse Node's internals again, so that a project's own `internal/…` resolves.
 * Call it after `hideInternals`, when a flag that is left is the project's own.
 */
export function withdrawInternals(): void {
  if (!hasInternals || process.execArgv.some((flag) => /^--expose.internals$/.test(flag))) return;
  const refusals = { canBeRequiredByUsers: false, canBeRequiredWithoutScheme: false, normalizeRequirableId: undefined };
  for (const [name, refusal] of Object.entries(refusals)) {
    wrapMethod<[string]>(builtinModules(), name, (proceed, [id]) => (INTERNAL_ID.test(id) ? refusal : proceed()));
  }
}

/** Has `around` load each built-in module. It does nothing in a process that has no internals. */
export function aroundBuiltinLoading(around: (proceed: () => unknown) => unknown): void {
  if (!hasInternals) return;
  wrapMethod(builtinModules().prototype, 'compileForInternalLoader', (proceed, _args, builtin) =>
    (builtin as BuiltinModule).loaded ? proceed() : around(proceed),
  );
}

/** Calls `prepare` for each built-in module that user code has loaded, and for each further one before it does. */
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
  wrapMethod(prototype, 'compileForPublicLoader', (proceed, _args, builtin) => {
    once(builtin as BuiltinModule);
    return proceed();
  });
}
