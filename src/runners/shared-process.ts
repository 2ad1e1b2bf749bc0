// For runners that load all files into one process, and have a host that runs them one at a time.
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { type ParseArgsConfig, parseArgs } from 'node:util';
import type { FoundFile } from '../core/discovery.js';
import { projectPath } from '../core/paths.js';
import { decodeText } from '../core/text.js';
import { messageOf } from '../core/usage-error.js';
import { CannotSplit, type Refusals, refusePassThrough } from './refuse.js';
import type { AdapterContext, Suite } from './runner.js';

export const isScript = (file: string): boolean => /(?<!\.d)\.(?:[cm]?[jt]s|[jt]sx)$/.test(file);

/** The script's arguments for the runner, and then those that the user passes through. */
export function runnerArgs(suite: Suite, { config }: AdapterContext, refusals: Refusals): string[] {
  const passed = [...suite.passThrough, ...config.passThrough];
  refusePassThrough(passed, refusals);
  return [...(suite.script?.args ?? []), ...passed];
}

/** A command with an option that is not among `options` is left to the runner itself. */
export function parseRunnerArgs<const Options extends ParseArgsConfig['options']>(args: string[], options: Options) {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new CannotSplit(`Paralane can't read the runner's options: ${messageOf(error).split('. ')[0]}.`);
  }
}

export function bootstrapFlags({ config: { bootstrap } }: AdapterContext): string[] {
  return bootstrap ? [`--import=${pathToFileURL(bootstrap).href}`] : [];
}

/** The first of these files whose text matches, with the text that did. */
export function findInSources(files: readonly string[], pattern: RegExp): [file: string, text: string] | undefined {
  for (const file of files) {
    const [text] = pattern.exec(decodeText(fs.readFileSync(file))) ?? [];
    if (text) return [file, text];
  }
  return undefined;
}

const SETS_GLOBAL = /^(?:global|globalThis)\.\w+ =|^process\.env\.\w+ =/;

/** Leaves the suite to `command` where one of its files sets up all of them. `pattern` matches the runner's own ways. */
export function checkIndependent(
  files: readonly FoundFile[],
  pattern: RegExp | undefined,
  root: string,
  command: string,
): void {
  const paths = files.length > 1 ? files.map(({ absolutePath }) => absolutePath) : [];
  const found = findInSources(
    paths,
    RegExp(
      [SETS_GLOBAL, pattern ?? []]
        .flat()
        .map(({ source }) => source)
        .join('|'),
      'm',
    ),
  );
  if (!found) return;
  const hint = 'Move that into a module that the runner preloads.';
  throw new CannotSplit(`${projectPath(root, found[0])} acts on other test files, with "${found[1]}".`, {
    hint,
    command,
  });
}
