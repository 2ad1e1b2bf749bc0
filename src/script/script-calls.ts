// Commands that call other scripts of package.json.

export interface ScriptCall {
  readonly name: string;
  /** Arguments that are added to the end of the script. */
  readonly args: readonly string[];
}

const HARMLESS_OPTION = /^(?:-s|--silent|-q|--quiet|--if-present|--ignore-scripts|--no-progress|--loglevel=.*)$/;

function matchScripts(pattern: string, scripts: readonly string[]): string[] {
  if (!pattern.includes('*')) return [pattern];
  const source = pattern.replace(/\*\*|\*|[^\w:-]/g, (mark) => ({ '**': '.*', '*': '[^:]*' })[mark] ?? `\\${mark}`);
  return scripts.filter((name) => new RegExp(`^${source}$`).test(name));
}

function byPackageManager(program: string, args: readonly string[]): ScriptCall | undefined {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const own = args.slice(0, end).filter((arg) => !HARMLESS_OPTION.test(arg));
  const isRun = /^(?:run|run-script|--run)$/.test(own[0] ?? '');
  const [name = '', ...rest] = own.slice(isRun ? 1 : 0);
  const isTest = !isRun && /^(?:t|test)$/.test(name);
  if ((program === 'npm' || program === 'node' || program === 'bun') && !isRun && !(program === 'npm' && isTest))
    return;
  // An option of npm's own, such as --workspaces, may lead to other packages.
  if (program === 'npm' && rest.some((arg) => arg.startsWith('-'))) return;
  return { name: isTest ? 'test' : name, args: [...rest, ...args.slice(end + 1)] };
}

/** The scripts that a command calls, or undefined for a program that calls none. A name may be one that `scripts` lacks. */
export function scriptCalls(
  program: string,
  args: readonly string[],
  scripts: readonly string[],
): ScriptCall[] | undefined {
  if (/^(?:npm|yarn|pnpm|bun|node)$/.test(program)) {
    const call = byPackageManager(program, args);
    return call && [call];
  }
  if (!/^(?:npm-run-all2?|run-s|run-p)$/.test(program)) return undefined;
  return args
    .filter((arg) => !/^(?:-|\d+$)/.test(arg))
    .flatMap((task) => {
      const [pattern = '', ...rest] = task.split(/\s+/);
      return matchScripts(pattern, scripts).map((name) => ({ name, args: rest.filter((arg) => arg !== '--') }));
    });
}
