// Learns which variables a program such as dotenv sets, by having it start a Node that prints them.
import fs from 'node:fs';
import path from 'node:path';
import type { Capture } from '../core/command.js';
import { commandLine, withoutPasswords } from '../core/text.js';
import { npmVariables, ownVariables, shellCommand } from '../script/environment.js';
import type { VariableLoader } from '../script/steps.js';
import { resolveDeferred } from '../script/variables.js';
import { CannotSplit } from './refuse.js';

type Variables = Readonly<Record<string, string>>;

/** Node reads this from stdin, since a loader may take the flag -e for its own. NUL sets it apart from other output. */
const PRINT_VARIABLES = 'process.stdout.write(`\\0${JSON.stringify(process.env)}\\0`)';
const SET_BY_SHELL = /^(?:_|SHLVL|PWD|OLDPWD|PROMPT|PARALANE_LINE)$/;

async function load(loader: VariableLoader, earlier: Variables, capture: Capture): Promise<Variables> {
  const own = { ...earlier, ...ownVariables(loader) };
  const env = { ...npmVariables(loader, loader.script), ...own };
  const given: NodeJS.ProcessEnv = { ...process.env, ...env };
  const argv = loader.argv.map((arg) => resolveDeferred(arg, given));
  const command = shellCommand(commandLine([...argv, process.execPath]), loader.folder);
  const { code, stdout } = await capture({ ...command, env: { ...env, ...command.env } }, { input: PRINT_VARIABLES });
  const [, printed] = stdout.split('\0');
  if (code !== 0 || !printed) {
    const hint = stdout.split('\0')[0]?.trim();
    throw new CannotSplit(`${withoutPasswords(loader.argv[0] ?? '')} did not start its command.`, { hint });
  }
  const isNew = ([name, value]: [string, unknown]): boolean => value !== given[name] && !SET_BY_SHELL.test(name);
  return { ...own, ...Object.fromEntries(Object.entries(JSON.parse(printed) as Variables).filter(isNew)) };
}

/** A loader around a workspace command runs once for all of its packages. */
const loaded = new WeakMap<VariableLoader, Promise<Variables>>();

/** The variables that these loaders set, outermost first, with those that the script has set before them. */
export async function loadVariables(loaders: readonly VariableLoader[] = [], capture: Capture): Promise<Variables> {
  let variables: Variables = {};
  for (const loader of loaders) {
    if (!loaded.has(loader)) loaded.set(loader, load(loader, variables, capture));
    variables = await (loaded.get(loader) as Promise<Variables>);
  }
  return variables;
}

/** The files that a loader may read: those that it is given, and those whose names start with `.env`. */
export function filesOf({ argv, folder }: VariableLoader): string[] {
  const names = [...argv.slice(1), ...fs.readdirSync(folder).filter((name) => name.startsWith('.env'))];
  const paths = names.map((name) => path.resolve(folder, name.replace(/^-[\w-]+=/, '')));
  return paths.filter((file) => fs.existsSync(file) && fs.statSync(file).isFile());
}
