import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../../../../core/usage-error.js';
import { importVitest } from '../import-vitest.js';

interface Cli {
  readonly matchedCommand?: { checkUnknownOptions?(): void };
  parse(argv: readonly string[], options: { run: boolean }): unknown;
}

const CLI_IMPORT = /\{ (\w+) as createCLI \} from '\.\/(.+)\.js'/;

/**
 * `parseCLI` lets any option through. The check is in the parser of Vitest's own command, which is not exported
 * before Vitest 5, so it is imported from the chunk that the command imports.
 */
export async function refuseUnknownOptions(vitest: string, args: readonly string[]): Promise<void> {
  const command = path.join(vitest, 'dist', 'cli.js');
  const [, name, chunk] = (fs.existsSync(command) && CLI_IMPORT.exec(fs.readFileSync(command, 'utf8'))) || [];
  if (!name || !chunk) return;
  const cli = (await importVitest<Record<string, () => Cli>>(vitest, chunk))[name]?.();
  cli?.parse(['node', 'vitest', ...args], { run: false });
  try {
    cli?.matchedCommand?.checkUnknownOptions?.();
  } catch (error) {
    throw new Error(`${messageOf(error)}.\n\`npx vitest --help\` lists its options.`);
  }
}
