import Module from 'node:module';
import { load } from '../../../host/natives.js';

type Load = (request: string, ...rest: unknown[]) => unknown;

/**
 * Runs a module such as react-scripts/scripts/test.js up to its call of Jest, and resolves to the arguments of that
 * call. The variables that it has set by then, such as those of .env files, stay set.
 */
export async function argsFromWrapper(file: string, args: readonly string[]): Promise<readonly string[]> {
  const loader = Module as unknown as { _load: Load };
  const { _load: original } = loader;
  // Without this option, the wrapper asks git which kind of watch mode to start.
  process.argv.splice(1, Infinity, file, ...args, '--watchAll=false');
  try {
    return await new Promise((run) => {
      loader._load = (request, ...rest) => (request === 'jest' ? { run } : original.call(Module, request, ...rest));
      load(file);
    });
  } finally {
    loader._load = original;
  }
}
