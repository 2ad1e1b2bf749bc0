interface ModuleRunner {
  readonly evaluator?: object;
  import(id: string): unknown;
}

/** Vitest's test runner. Vitest 3 calls its module runner an executor. */
export interface TestRunner {
  readonly moduleRunner?: ModuleRunner;
  readonly __vitest_executor?: { executeId(id: string): unknown };
}

/** What evaluates a worker's modules, under the names of any version of Vitest. */
export interface Evaluator {
  readonly object: object;
  /** The method that runs a transformed module. Its second argument is the code. */
  readonly inlined: string;
  /** The method that has Node import a module. */
  readonly external: string;
  import(id: string): unknown;
}

export function evaluatorOf({ moduleRunner, __vitest_executor: executor }: TestRunner): Evaluator {
  return executor
    ? {
        object: executor,
        inlined: 'runModule',
        external: 'importExternalModule',
        import: (id) => executor.executeId(id),
      }
    : {
        object: moduleRunner?.evaluator ?? {},
        inlined: 'runInlinedModule',
        external: 'runExternalModule',
        import: (id) => moduleRunner?.import(id),
      };
}
