import path from 'node:path';
import type { Specification, Vitest } from './api.js';

/**
 * Vitest's type tests come from one run of the compiler, which starts when the first of their files asks.
 * Errors in sources belong to no file, so each file gets them.
 */
export function typechecker(vitest: Vitest, specifications: readonly Specification[]) {
  let run: Promise<{ unhandledErrors: unknown[] }> | undefined;
  return async (file: string, label: string): Promise<{ files: unknown[]; errors: unknown[] }> => {
    run ??= vitest.runTestSpecifications(specifications);
    const { unhandledErrors } = await run;
    const files = vitest.state
      .getFiles()
      .filter(({ filepath, projectName }) => path.resolve(filepath) === file && typecheckLabel(projectName) === label);
    return { files, errors: unhandledErrors };
  };
}

export function typecheckLabel(projectName: string | undefined): string {
  return `${projectName ?? ''} types`.trim();
}
