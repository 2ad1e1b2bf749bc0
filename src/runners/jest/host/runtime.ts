// The one file that knows the private members of jest-runtime. They differ between Jest 29, 30.0 and 30.4.
import fs from 'node:fs';
import { wrapMethod } from '../../../host/wrap-method.js';
import type { SandboxScripts } from './sandbox-scripts.js';

const { statSync } = fs;

/** The module system of one test file. */
export interface Runtime {
  requireModuleOrMock(from: string, request: string): unknown;
  requireInternalModule(from: string, request?: string): unknown;
  readonly executor?: object;
  readonly fileCache?: object;
  readonly jestGlobals?: { jestObjectFor?(from: string): object };
  readonly mockState?: {
    readonly shouldAutoMock: boolean;
    readonly explicitCjsMock: ReadonlyMap<string, boolean>;
    shouldMockCjs(from: string, request: string): boolean | { shouldMock: boolean };
  };
  readonly _shouldAutoMock?: boolean;
  readonly _explicitShouldMock?: ReadonlyMap<string, boolean>;
  _shouldMockCjs?(from: string, request: string, explicit: unknown): boolean;
  _createJestObjectFor?(from: string): object;
}

/** A module as Jest calls it. `rest` is `__dirname`, `__filename`, `jest` and the config's `sandboxInjectedGlobals`. */
export type ModuleWrapper = (module: JestModule, exports: unknown, require: NodeJS.Require, ...rest: unknown[]) => void;

export interface JestModule {
  exports: unknown;
}

function compilerOf(runtime: Runtime): [owner: object, method: string] | undefined {
  const [owner, method] = runtime.executor ? [runtime.executor, 'compile'] : [runtime, 'createScriptFromCode'];
  return method in owner ? [owner, method] : undefined;
}

const sources = new Map<string, { readonly stamp: string; readonly text: unknown }>();

/** Spares a runtime the reading and compiling of modules that this process has seen. Returns whether it could. */
export function reuseCompiledModules(
  runtime: Runtime,
  scripts: SandboxScripts,
  isReused: (file: string) => boolean,
): boolean {
  const compiler = compilerOf(runtime);
  if (!compiler) return false;
  wrapMethod<[string, string]>(...compiler, (proceed, [, file]) =>
    isReused(file) ? scripts.reusingIn(proceed) : proceed(),
  );
  wrapMethod<[string]>(runtime.fileCache ?? runtime, 'readFile', (proceed, [file]) => {
    const stats = statSync(file, { throwIfNoEntry: false });
    const stamp = `${stats?.ctimeMs} ${stats?.size}`;
    if (sources.get(file)?.stamp !== stamp) sources.set(file, { stamp, text: proceed() });
    return sources.get(file)?.text;
  });
  return true;
}

/** Lets `replace` choose the function that the runtime calls for each CommonJS module. */
export function interceptModules(
  runtime: Runtime,
  replace: (wrapper: ModuleWrapper, file: string, code: string) => ModuleWrapper,
): void {
  wrapMethod<[string, string]>(...(compilerOf(runtime) as [object, string]), (proceed, [code, file]) => {
    const compiled = proceed() as ModuleWrapper | { runInContext(...args: unknown[]): object } | null;
    if (typeof compiled === 'function') return replace(compiled, file, code);
    // Jest 29 gets a script, whose value is an object with the wrapper as its only property.
    const runInContext = (...args: unknown[]): object => {
      const [name, wrapper] = Object.entries(compiled?.runInContext(...args) ?? {})[0] as [string, ModuleWrapper];
      return { [name]: replace(wrapper, file, code) };
    };
    return compiled && { runInContext };
  });
}

/** Whether the runtime has every private member that `--keep-dependencies` needs. */
export function canKeepModules(runtime: Runtime): boolean {
  const { mockState, jestGlobals } = runtime;
  const needed = [
    compilerOf(runtime),
    mockState ? mockState.shouldMockCjs : runtime._shouldMockCjs,
    mockState ? mockState.explicitCjsMock : runtime._explicitShouldMock,
    mockState ? mockState.shouldAutoMock : runtime._shouldAutoMock,
    jestGlobals?.jestObjectFor ?? runtime._createJestObjectFor,
    Reflect.get(runtime, '_generateMock'),
  ];
  return !needed.includes(undefined);
}

export function hasMocks({ mockState, _shouldAutoMock, _explicitShouldMock }: Runtime): boolean {
  return Boolean(
    mockState?.shouldAutoMock || _shouldAutoMock || (mockState?.explicitCjsMock ?? _explicitShouldMock)?.size,
  );
}

/** Whether `require(request)` in the module `from` would now give a mock. A request that fails counts as mocked. */
export function isMocked(runtime: Runtime, from: string, request: string): boolean {
  try {
    const answer =
      runtime.mockState?.shouldMockCjs(from, request) ??
      runtime._shouldMockCjs?.(from, request, runtime._explicitShouldMock);
    return typeof answer === 'object' ? answer.shouldMock : answer !== false;
  } catch {
    return true;
  }
}

/** The `jest` object that a module gets from this runtime. */
export function jestObjectFor(runtime: Runtime, file: string): object {
  return (runtime.jestGlobals?.jestObjectFor?.(file) ?? runtime._createJestObjectFor?.(file)) as object;
}
