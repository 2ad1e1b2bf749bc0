import path from 'node:path';
import type { Specification, Vitest } from './api.js';

/**
 * Vitest's type tests come from one run of the compiler, which starts when the first of their files asks.
 * Errors in sources belong to no file, so each file gets them.
 */
export function typechecker(vitest: Vitest, specifications: readonly Specification[]) {
  let run: Promise<{ unhandledErrors: unknown[] }> | undefined;
  return async (file: string, label: string): Promise<{ files: unknown[]; errors: unknown[] }> => {
    const { exitCode } = process;
    // Failed type tests set the exit code, which is left to the project's reporters and teardown.
    run ??= vitest.runTestSpecifications(specifications).finally(() => Object.assign(process, { exitCode }));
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
