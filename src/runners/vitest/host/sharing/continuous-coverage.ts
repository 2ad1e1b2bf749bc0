import { wrapMethod } from '../../../../host/wrap-method.js';

/**
 * Keeps V8 counting from one file to the next, as Vitest does without isolation. Once counting has been stopped and
 * started again, code that is already compiled counts only whole functions. Taking the counts resets them.
 * Resolves to a function that tells whether Vitest really uses the module that was changed.
 */
export async function keepCounting(importModule: (id: string) => unknown): Promise<() => boolean> {
  const { default: provider } = (await importModule('@vitest/coverage-v8')) as { default: object };
  let wasCalled = false;
  for (const method of ['startCoverage', 'stopCoverage']) {
    wrapMethod<[object]>(provider, method, (proceed, args) => {
      wasCalled = true;
      args[0] = { ...args[0], isolate: false };
      return proceed();
    });
  }
  return () => wasCalled;
}
