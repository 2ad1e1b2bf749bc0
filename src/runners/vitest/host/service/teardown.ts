import type { Vitest } from './api.js';
import { recordModuleGraph } from './inputs.js';

/** Stands in for the end of the process, which a teardown may ask for with `process.exit`. */
class ExitRequest extends Error {}

/** Runs the global teardowns and closes Vitest. Resolves to what they threw, since Vitest's `close` would only log it. */
export async function runTeardowns(vitest: Vitest): Promise<unknown[]> {
  recordModuleGraph(vitest);
  const errors: unknown[] = [];
  const { exit } = process;
  process.exit = (code = process.exitCode) => {
    process.exitCode = code ?? undefined;
    throw new ExitRequest();
  };
  for (const project of [...new Set([...vitest.projects, vitest.getRootProject()])].reverse()) {
    await project._teardownGlobalSetup().catch((error: unknown) => error instanceof ExitRequest || errors.push(error));
    project._teardownGlobalSetup = async () => {};
  }
  process.exit = exit;
  await vitest.close();
  return errors;
}
