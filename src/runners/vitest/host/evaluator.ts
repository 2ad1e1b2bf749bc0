/** What a worker keeps of a module that it has fetched. */
interface FetchedModule {
  code?: string;
}

interface ModuleRunner {
  readonly evaluator?: object;
  readonly evaluatedModules?: { getModuleById(id: string): { readonly meta?: FetchedModule } | undefined };
  import(id: string): unknown;
}

/** Vitest's test runner. Vitest 3 calls its module runner an executor. */
export interface TestRunner {
  readonly moduleRunner?: ModuleRunner;
  readonly __vitest_executor?: { readonly moduleCache?: Map<string, FetchedModule>; executeId(id: string): unknown };
}

/** What evaluates a worker's modules, under the names of any version of Vitest. */
export interface Evaluator {
  readonly object: object;
  /** The method that has Node import a module. */
  readonly external: string;
  /** The table of fetched modules, and its method that reads the source map from a module's code. */
  readonly modules: object;
  readonly sourceMap: string;
  fetched(id: string): FetchedModule | undefined;
  import(id: string): unknown;
}

export function evaluatorOf({ moduleRunner, __vitest_executor: executor }: TestRunner): Evaluator {
  return executor
    ? {
        object: executor,
        external: 'importExternalModule',
        modules: executor.moduleCache ?? {},
        sourceMap: 'getSourceMap',
        fetched: (id) => executor.moduleCache?.get(id),
        import: (id) => executor.executeId(id),
      }
    : {
        object: moduleRunner?.evaluator ?? {},
        external: 'runExternalModule',
        modules: moduleRunner?.evaluatedModules ?? {},
        sourceMap: 'getModuleSourceMapById',
        fetched: (id) => moduleRunner?.evaluatedModules?.getModuleById(id)?.meta,
        import: (id) => moduleRunner?.import(id),
      };
}
