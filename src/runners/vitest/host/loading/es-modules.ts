// Vitest, Vite and many dependencies are ES modules, which each new process finds, reads and compiles again.
import fs from 'node:fs';
import Module from 'node:module';
import { fileURLToPath } from 'node:url';
import type { CodeStore } from '../../../../host/compiling/code-store.js';
import { internal } from '../../../../host/sharing/internals.js';
import { wrapMethod } from '../../../../host/wrap-method.js';

interface ModuleWrap {
  createCachedData(): Buffer;
}

interface EsUtilities {
  compileSourceTextModule(url: string, source: string, loader?: Loader): ModuleWrap;
  registerModule(wrap: ModuleWrap, callbacks: object): void;
}

interface Bindings {
  internalBinding(name: 'util'): { readonly privateSymbols?: Readonly<Record<string, symbol>> };
  internalBinding(name: 'symbols'): Readonly<Record<string, symbol>>;
}

interface Loader {
  readonly loadCache?: unknown;
  importMetaInitialize(meta: object, context: { url: string }): object;
}

const { readFileSync } = fs;
const { parse, stringify } = JSON;
const LEXER = 'deps/cjs-module-lexer/lexer';
/** Below this length, reading compiled code takes longer than compiling. */
const MIN_STORED_LENGTH = 2000;
/** A folder such as `node_modules/.vite-temp` holds files that never come again. */
const isInstalled = (url: string): boolean => /^file:.*\/node_modules\/[^.]/.test(url);

/** Runs a shortcut. Where it fails, such as in a folder that can't be written, Node does the work itself. */
function attempt<Value>(shortcut: () => Value): Value | undefined {
  try {
    return shortcut();
  } catch {
    return undefined;
  }
}

/** Whether the process has Node's internals, with the cache of ES modules in its known place. */
export function hasInternals(): boolean {
  type Loaders = { getOrInitializeCascadedLoader(): Loader };
  return (
    'keys' in Object(attempt(() => internal<Loaders>('modules/esm/loader').getOrInitializeCascadedLoader().loadCache))
  );
}

/** Node 20 reads each module in four trips to the thread pool, where later versions read it at once. */
function readAtOnce(): void {
  type Args = [url: string, context: { source?: Buffer; format?: string }];
  // The two modules import each other, and work only when loaded in this order.
  internal('modules/esm/resolve');
  wrapMethod<Args>(internal('modules/esm/load'), 'defaultLoad', (proceed, args) => {
    const [url, context] = args;
    const source = isInstalled(url) && context.format === 'module' && attempt(() => readFileSync(fileURLToPath(url)));
    if (source) args[1] = { ...context, source: context.source ?? source };
    return proceed();
  });
}

/**
 * In code that V8 has read from a cache, `import()` has lost its module, and Node 20 asks the global object which loader
 * is to serve it. This makes that the default one, which needs only the module's URL. Returns whether it could.
 */
function serveImportsOfStoredCode(): boolean {
  const { emitWarning } = process;
  // The only module that gives out Node's native bindings warns as it loads.
  process.emitWarning = () => {};
  const binding = attempt(() => internal<Bindings>('test/binding').internalBinding);
  process.emitWarning = emitWarning;
  const key = binding?.('util').privateSymbols?.host_defined_option_symbol;
  const defaultLoader = binding?.('symbols').vm_dynamic_import_default_internal;
  return Boolean(key && defaultLoader && Reflect.set(globalThis, key, defaultLoader));
}

/** Node 20 has no compile cache, but its class of modules takes compiled code. Returns the function that saves the code. */
function storeCompiledCode(store: CodeStore): () => void {
  const utilities = internal<EsUtilities>('modules/esm/utils');
  const { compileSourceTextModule: compile, registerModule } = utilities;
  const Wrap = compile('node:empty', '').constructor as new (...args: unknown[]) => ModuleWrap;
  const unsaved: Parameters<typeof compile>[] = [];
  utilities.compileSourceTextModule = (url, source, loader) => {
    const isStored = loader && source.length >= MIN_STORED_LENGTH && isInstalled(url) && !process.sourceMapsEnabled;
    if (!isStored) return compile(url, source, loader);
    const code = store.read(url, source);
    const stored = code && attempt(() => new Wrap(url, undefined, source, 0, 0, code));
    if (!stored) {
      unsaved.push([url, source, loader]);
      return compile(url, source, loader);
    }
    registerModule(stored, { initializeImportMeta: (meta: object) => loader.importMetaInitialize(meta, { url }) });
    return stored;
  };
  // A module that has run gives no code. V8 makes a second one from the code of the first, with every function called so far.
  return () => {
    for (const [url, source, loader] of unsaved.splice(0))
      attempt(() => store.write(url, source, compile(url, source, loader).createCachedData()));
  };
}

/** To import a CommonJS module, Node scans all of its text for exports. Before Node 24, JavaScript does that, slowly. */
function storeScannedExports(store: CodeStore): void {
  const lexer = attempt(() => internal<object>(LEXER)) ?? {};
  wrapMethod<[string]>(lexer, 'parse', (proceed, [source]) => {
    if (source.length < MIN_STORED_LENGTH) return proceed();
    const key = `exports\0${source.length}\0${source.slice(0, 200)}`;
    const stored = store.read(key, source);
    if (stored) return parse(stored.toString());
    const found = proceed();
    attempt(() => store.write(key, source, Buffer.from(stringify(found))));
    return found;
  });
}

/**
 * Call it before the first `import()`. Node's own cache would also hold the project's modules, which coverage can't count.
 * Returns the function that saves the code, unless Node does that.
 */
export function cacheEsModules(folder: string, store: CodeStore, takesCoverage: boolean): (() => void) | undefined {
  const { enableCompileCache } = Module as { enableCompileCache?(folder: string): unknown };
  if (!takesCoverage) enableCompileCache?.(folder);
  if (!hasInternals()) return undefined;
  storeScannedExports(store);
  if (enableCompileCache) return undefined;
  readAtOnce();
  return serveImportsOfStoredCode() ? storeCompiledCode(store) : undefined;
}
