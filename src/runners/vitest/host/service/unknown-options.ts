import { messageOf } from '../../../../core/usage-error.js';
import { importFromEntry } from '../import-vitest.js';

interface Cli {
  readonly matchedCommand?: { checkUnknownOptions?(): void };
  parse(argv: readonly string[], options: { run: boolean }): unknown;
}

/**
 * `parseCLI` lets any option through. The check is in the parser of Vitest's own command, which is not exported
 * before Vitest 5, so it is imported from the chunk that the command imports.
 */
export async function refuseUnknownOptions(vitest: string, args: readonly string[]): Promise<void> {
  const cli = (await importFromEntry<() => Cli>(vitest, 'cli', 'createCLI'))?.();
  cli?.parse(['node', 'vitest', ...args], { run: false });
  try {
    cli?.matchedCommand?.checkUnknownOptions?.();
  } catch (error) {
    throw new Error(`${messageOf(error)}.\n\`npx vitest --help\` lists its options.`);
  }
}
