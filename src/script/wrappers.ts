// Programs that only start another one, such as cross-env and c8.
import path from 'node:path';

/** A call of c8, nyc or the like, with only the tool's own arguments. */
export interface CoverageTool {
  readonly program: string;
  readonly args: readonly string[];
  /** Where it is started, from the project root. A command for all workspaces has its suites in other folders. */
  readonly cwd?: string;
}

export interface Unwrapped {
  /** The program's plain name, such as `mocha` for ./node_modules/.bin/mocha. */
  readonly program: string;
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** Flags that Node gets before the program, each as one argument. */
  readonly nodeFlags: readonly string[];
  /** The coverage tools around the program, outermost first. */
  readonly coverageTools: readonly CoverageTool[];
  /** The programs around it that load variables, each with those set before it. `env` has those set after the last. */
  readonly loaders: readonly { readonly argv: readonly string[]; readonly env: Unwrapped['env'] }[];
  /** The program is given by a path outside of the installed packages, such as ./scripts/mocha. */
  readonly isProjectFile: boolean;
}

const COVERAGE_VALUES =
  `-r --reporter -x --exclude -n --include -e --extension -o --reports-dir --report-dir -t --temp-dir
  --temp-directory --lines --functions --branches --statements -c --config --src --resolve --cwd --nycrc-path --cache-dir
  --wrapper-length --ignore-class-method --parser-plugins --dir --report --root --print -i --require`.split(/\s+/);

const DOTENV_VALUES = ['-e', '-v', '-c', '-p'];

/** Programs that only load variables from files, each with its options that take the next argument as their value. */
const LOADERS: ReadonlyMap<string, readonly string[]> = new Map([
  ['dotenv', DOTENV_VALUES],
  ['dotenv-cli', DOTENV_VALUES],
  ['dotenv run', ['-f', '--file']],
  ['dotenv-flow', ['-e', '-n', '-p', '--node-env', '--path']],
  ['dotenvx run', ['-e', '-f', '-fk', '-fv', '--env', '--env-file', '--env-keys-file', '--convention']],
  ['env-cmd', ['-e', '-f', '-r', '--environments', '--file', '--rc-file']],
]);

/** The options of `npx` and the like that still start the same program, once and in the same folder. */
const PLAIN_EXEC_OPTION = /^(?:--|-[ypqs]|--(?:yes|no|no-install|package|quiet|silent|(?:prefer-)?offline))(?:=|$)/;

/** For each wrapper, its options that take the next argument as their value. */
const WRAPPERS: ReadonlyMap<string, readonly string[]> = new Map([
  ...LOADERS,
  ['c8', COVERAGE_VALUES],
  ['nyc', COVERAGE_VALUES],
  ['mcr', [...COVERAGE_VALUES, '--reports', '--outputDir']],
  ['istanbul cover', COVERAGE_VALUES],
  ['istanbul test', COVERAGE_VALUES],
  ['npx', ['-p', '--package']],
  ['npm exec', ['-p', '--package']],
  ['pnpm exec', []],
  ['yarn exec', []],
  ['nub exec', []],
  ['bunx', ['-p', '--package']],
  ['bun x', ['-p', '--package']],
  ['corepack', []],
  ['composer exec', []],
  ['cross-env', []],
  ['env', []],
  ['php', []],
  ['exec', []],
  ['time', []],
  ['nice', ['-n']],
]);

export const NODE_VALUES =
  `-r --require --import --loader --experimental-loader -C --conditions --env-file --env-file-if-exists
  --disable-warning --unhandled-rejections --tsconfig --test-reporter --test-reporter-destination`.split(/\s+/);

export const COVERAGE_TOOL = /^(?:c8|nyc|mcr|istanbul)$/;

const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;

function programName(arg: string): string {
  const slashed = arg.replaceAll('\\', '/');
  // A package's entry point has any name, such as bin/run.js, so the package names the program.
  const inPackage = /.*node_modules\/(?:@[^/]+\/)?([^./][^/]*?)(?:-cli)?\/.*\.[cm]?js$/.exec(slashed)?.[1];
  return inPackage ?? path.posix.basename(slashed).replace(/^_|\.(?:cmd|exe|bat|phar)$|(?<=.)@.*$/gi, '');
}

/** The index of the first argument that is neither an option nor an option's value. */
export function firstOperand(args: readonly string[], takeValues: readonly string[]): number {
  let at = 0;
  for (let arg = args[at]; arg?.startsWith('-'); arg = args[at]) {
    if (arg === '--') return at + 1;
    at += takeValues.includes(arg) || /^(?:true|false)$/.test(args[at + 1] ?? '') ? 2 : 1;
  }
  return at;
}

/** Each option as one argument, in its long form. */
function withValues(options: readonly string[], takeValues: readonly string[]): string[] {
  const long: Readonly<Record<string, string>> = { '-r': '--require', '-i': '--require', '-C': '--conditions' };
  return options.flatMap((arg, at) => {
    if (takeValues.includes(options[at - 1] ?? '')) return [];
    return takeValues.includes(arg) ? `${long[arg] ?? arg}=${options[at + 1]}` : arg;
  });
}

/** The command that a wrapper starts, and the flags that Node gets for it. */
function wrappedCommand(
  program: string,
  args: readonly string[],
  nycPreloads: () => readonly string[],
):
  | { argv: readonly string[]; nodeFlags?: readonly string[]; tool?: CoverageTool; loadsVariables?: boolean }
  | undefined {
  if (program === 'node' && !args.includes('--test')) {
    const at = firstOperand(args, NODE_VALUES);
    const nodeFlags = withValues(args.slice(0, at), NODE_VALUES);
    return /node_modules[\\/]/.test(args[at] ?? '') ? { argv: args.slice(at), nodeFlags } : undefined;
  }
  const wrapper = [`${program} ${args[0]}`, program].find((each) => WRAPPERS.has(each));
  if (!wrapper) return undefined;
  const own = args.slice(wrapper === program ? 0 : 1);
  const at = firstOperand(own, WRAPPERS.get(wrapper) ?? []);
  const argv = own.slice(at);
  // The options of env remove variables or change the folder, and those of php change its settings.
  if ((program === 'env' || program === 'php') && at > 0) return undefined;
  if (/^(?:report|check-coverage|merge|instrument|)$/.test(argv[0] ?? '')) return undefined;
  const options = own.slice(0, at).filter((arg) => arg.startsWith('-'));
  if (LOADERS.has(wrapper)) {
    // These options have env-cmd rewrite the command, and without `--` the others take its flags for their own.
    const changesCommand =
      program === 'env-cmd'
        ? options.some((arg) => /^(?:-x|--expand-envs|--use-shell)$/.test(arg))
        : !options.includes('--') && argv.some((arg) => arg.startsWith('-'));
    return changesCommand ? undefined : { argv, loadsVariables: true };
  }
  if (
    /^(?:npx|bunx|\w+ (?:exec|x))$/.test(wrapper) &&
    program !== 'nub' &&
    !options.every((arg) => PLAIN_EXEC_OPTION.test(arg))
  )
    return undefined;
  // npm reads its options after the command too.
  if (program === 'npm' && own.some((arg) => /^(?:-ws?|--workspaces?)(?:=|$)/.test(arg))) return undefined;
  const toolArgs = args.slice(0, args.length - argv.length).filter((arg) => arg !== '--');
  const tool = COVERAGE_TOOL.test(program) ? { program, args: toolArgs } : undefined;
  if (program === 'nyc') {
    // nyc loads these into the tests: often a compiler that they can't do without.
    const given = withValues(own.slice(0, at), ['--require', '-i']).filter((arg) => arg.startsWith('--require='));
    return { argv, tool, nodeFlags: given.length > 0 ? given : nycPreloads().map((name) => `--require=${name}`) };
  }
  const divides = (program === 'istanbul' || program === 'npm') && argv.includes('--');
  return { tool, argv: divides ? [argv[0] ?? '', ...argv.slice(argv.indexOf('--') + 1)] : argv };
}

export function unwrap(argv: readonly string[], nycPreloads: () => readonly string[] = () => []): Unwrapped {
  const [first = '', ...args] = argv;
  const [, name, value = ''] = ASSIGNMENT.exec(first) ?? [];
  const program = programName(first);
  const wrapped: ReturnType<typeof wrappedCommand> = name ? { argv: args } : wrappedCommand(program, args, nycPreloads);
  if (!wrapped) {
    const isProjectFile = /^(?!\/|\w:|.*node_modules).*[\\/]/.test(first);
    return { program, args, env: {}, nodeFlags: [], coverageTools: [], loaders: [], isProjectFile };
  }
  const inner = unwrap(wrapped.argv, nycPreloads);
  if (wrapped.loadsVariables) {
    return { ...inner, loaders: [{ argv: argv.slice(0, -wrapped.argv.length), env: {} }, ...inner.loaders] };
  }
  const [loader, ...laterLoaders] = inner.loaders;
  const env = { ...(name && { [name]: value }), ...(loader ?? inner).env };
  return {
    ...inner,
    ...(loader ? { loaders: [{ ...loader, env }, ...laterLoaders] } : { env }),
    nodeFlags: [...(wrapped.nodeFlags ?? []), ...inner.nodeFlags],
    coverageTools: [...(wrapped.tool ? [wrapped.tool] : []), ...inner.coverageTools],
  };
}
