// Which scripts a command of npm, pnpm, Yarn or the like runs, in its own package or in the workspaces.
import path from 'node:path';
import { isInside } from '../core/paths.js';
import { type CallReader, type Place, parseOptions, type Target, wherePresent } from './script-call.js';
import { byPatterns, bySelectors, isInFolders, matchesGlob, withDependencies } from './workspace-filters.js';
import { inDependencyOrder, type Package, packageAround, readMonorepo } from './workspaces.js';

const QUIET = '-s|--silent -q|--quiet --no-progress --color --no-color --verbose --if-present --ignore-scripts';

function packageAt([folder]: readonly string[], place: Place): Package {
  return folder === undefined ? place.package : packageAround(path.resolve(place.folder, folder));
}

/** Yarn and pnpm start a program of the package where no script has its name. */
function scriptOrProgram(home: Package, [script = '', ...args]: readonly string[]): Target {
  return script in home.scripts || script === 'test'
    ? { package: home, script, args }
    : { package: home, args: [script, ...args] };
}

const npm: CallReader = (args, place) => {
  const options = parseOptions(args, {
    flags: `${QUIET} --workspaces|-ws|--ws --include-workspace-root|-iwr --foreground-scripts`,
    values: '--workspace|-w --prefix|-C --loglevel',
  });
  if (!options) return undefined;
  const [command = '', ...operands] = options.operands;
  const isExec = /^(?:exec|x)$/.test(command);
  const isTest = /^(?:t|test|tst)$/.test(command);
  const script = isTest ? 'test' : /^run(?:-script)?$/.test(command) ? operands.shift() : undefined;
  if (script === undefined && !isExec) return undefined;
  const home = packageAt(options.all('--prefix'), place);
  const named = options.all('--workspace');
  let packages = [home];
  if (named.length > 0 || options.has('--workspaces')) {
    const repo = readMonorepo(home, 'manifest');
    const isNamed = (each: Package, name: string): boolean =>
      each.name === name || isInside(path.resolve(home.folder, name), each.folder);
    const members = repo?.members ?? [];
    const chosen = named.length > 0 ? named.flatMap((name) => members.filter((each) => isNamed(each, name))) : members;
    if (chosen.length === 0) return undefined;
    packages = [...(options.has('--include-workspace-root') ? [home] : []), ...new Set(chosen)];
  }
  const added = [...operands, ...options.rest];
  const targets =
    script !== undefined && options.has('--if-present')
      ? wherePresent(packages, script, added)
      : packages.map((each) => ({ package: each, script, args: added }));
  return { targets, skipsHooks: options.has('--ignore-scripts') };
};

/** The expression in `pnpm run /pattern/`. pnpm takes one that is invalid for a name. */
function scriptPattern(name: string): RegExp | undefined {
  try {
    return /^\/.+\/$/.test(name) ? new RegExp(name.slice(1, -1)) : undefined;
  } catch {
    return undefined;
  }
}

const pnpm: CallReader = (args, place) => {
  const options = parseOptions(args, {
    flags: `${QUIET} --recursive|-r --parallel --sequential --stream --aggregate-output --no-bail --bail --no-sort --sort
      --include-workspace-root --report-summary --reporter-hide-prefix --fail-if-no-match --use-stderr`,
    values: '--filter|-F --dir|-C|--prefix --workspace-concurrency --reporter --loglevel',
    endsAfter: (operands) => operands.some((operand) => !/^(?:run|run-script|recursive|multi|m)$/.test(operand)),
  });
  const name = options?.operands.at(-1);
  if (!options || name === undefined) return undefined;
  const home = packageAt(options.all('--dir'), place);
  const pattern = scriptPattern(name);
  const targetsIn = (each: Package): Target[] => {
    if (name === 'exec') return [{ package: each, args: options.rest }];
    const matching = Object.keys(each.scripts).filter((script) => pattern?.test(script));
    const scripts = pattern ? matching : [name === 't' ? 'test' : name];
    return scripts.flatMap((script) => wherePresent([each], script, options.rest));
  };
  const isParallel = !options.has('--sequential') && options.all('--workspace-concurrency').at(-1) !== '1';
  const isRecursive =
    ['--recursive', '--filter', '--parallel'].some(options.has) ||
    /^(?:recursive|multi|m)$/.test(options.operands[0] ?? '');
  if (!isRecursive) {
    const targets = targetsIn(home);
    if (targets.length > 0 || options.has('--if-present')) return { targets, isParallel };
    return options.operands.length === 1 ? { targets: [scriptOrProgram(home, [name, ...options.rest])] } : undefined;
  }
  const repo = readMonorepo(home, 'pnpm');
  const all = [...(options.has('--include-workspace-root') ? [home] : []), ...(repo?.members ?? [])];
  const chosen = repo && bySelectors(options.all('--filter'), all, repo);
  const targets = repo && chosen ? inDependencyOrder(chosen, repo).flatMap(targetsIn) : [];
  return targets.length > 0 ? { targets, isParallel } : undefined;
};

const yarnForeach: CallReader = (args, { package: home }) => {
  const options = parseOptions(args, {
    flags: `--all|-A --worktree|-W --recursive|-R --parallel|-p --interlaced|-i --verbose|-v --topological|-t
      --topological-dev --no-private`,
    values: '--from --include --exclude --jobs|-j',
    endsAfter: (operands) => operands.length > 0,
  });
  const repo = readMonorepo(home, 'manifest');
  if (!options || !repo) return undefined;
  const matches = (each: Package, glob: string): boolean =>
    matchesGlob(each.name, glob) || isInFolders(each, glob, repo);
  const everyone = [home, ...repo.members];
  const from = options.has('--from')
    ? byPatterns(everyone, { include: options.all('--from'), exclude: [] }, matches)
    : undefined;
  const reached = options.has('--recursive') ? withDependencies(from ?? [home], repo) : (from ?? everyone);
  const chosen = byPatterns(reached, { include: options.all('--include'), exclude: options.all('--exclude') }, matches);
  const packages = inDependencyOrder(chosen, repo).filter(
    (each) => !(each.manifest.private && options.has('--no-private')),
  );
  const [command = ''] = options.operands;
  const [script = '', ...added] = command === 'run' ? options.rest : [command, ...options.rest];
  const targets =
    command === 'exec'
      ? packages.map((each) => ({ package: each, args: options.rest }))
      : wherePresent(packages, script, added);
  // Only Yarn 1 runs `pre` and `post` scripts, and it has no foreach.
  return targets.length > 0 ? { targets, isParallel: options.has('--parallel'), skipsHooks: true } : undefined;
};

const yarn: CallReader = (args, place) => {
  const options = parseOptions(args, {
    flags: QUIET,
    values: '--cwd',
    endsAfter: (operands) => operands.some((operand) => operand !== 'run'),
  });
  const name = options?.operands.at(-1);
  if (!options || name === undefined) return undefined;
  const home = packageAt(options.all('--cwd'), place);
  const [second = '', ...more] = options.rest;
  if (name === 'workspaces' && second === 'foreach') return yarnForeach(more, { ...place, package: home });
  if (name !== 'workspaces' && name !== 'workspace')
    return { targets: [scriptOrProgram(home, [name, ...options.rest])] };
  const members = readMonorepo(home, 'manifest')?.members ?? [];
  const packages = members.filter((each) => (name === 'workspace' ? each.name === second : second === 'run'));
  const command = more.filter((arg, at) => !(at === 0 && arg === 'run') && arg !== '--');
  return packages.length > 0 ? { targets: packages.map((each) => scriptOrProgram(each, command)) } : undefined;
};

/** `node --run NAME`, `bun run NAME` and `nr NAME`. */
function byPrefix(prefix: readonly string[], skipsHooks = false): CallReader {
  return (args, { package: home }) => {
    const options = parseOptions(args.slice(prefix.length), {
      flags: QUIET,
      values: '',
      endsAfter: (operands) => operands.length > 0,
    });
    if (!options || prefix.some((arg, at) => args[at] !== arg)) return undefined;
    const targets = wherePresent([home], options.operands[0] ?? '', options.rest);
    return targets.length > 0 || options.has('--if-present') ? { targets, skipsHooks } : undefined;
  };
}

function scriptsMatching(home: Package, task: string, star: string): Target[] {
  const [pattern = '', ...rest] = task.split(/\s+/);
  const args = rest.filter((arg) => arg !== '--' && !/^\{[@*\d]\}$/.test(arg));
  const names = pattern.includes('*')
    ? Object.keys(home.scripts).filter((name) => matchesGlob(name, pattern, star))
    : [pattern];
  return names.map((script) => ({ package: home, script, args }));
}

function runAll(startsParallel: boolean): CallReader {
  return (args, { package: home }) => {
    // --race ends one script with another, which makes a server of that one.
    if (args.some((arg) => /^(?:--race|-[a-z]*r[a-z]*)$/.test(arg))) return undefined;
    const tasks = args.filter((arg, at) => !/^(?:-|\d+$)/.test(arg) && args[at - 1] !== '--npm-path');
    // Where serial and parallel groups are mixed, to run them all in turn is safe.
    const switches = args.slice(0, args.indexOf(tasks[0] ?? ''));
    const isParallel =
      (startsParallel || switches.some((arg) => /^(?:-\w*p\w*|--parallel)$/.test(arg))) &&
      !args.slice(switches.length).some((arg) => /^(?:-[sp]|--serial|--sequential|--parallel)$/.test(arg));
    return { targets: tasks.flatMap((task) => scriptsMatching(home, task, '[^:]*')), isParallel };
  };
}

const concurrently: CallReader = (args, { package: home }) => {
  // Its options that end one command with another make a server of that one, so such a call runs whole.
  const options = parseOptions(args, {
    flags: '--raw|-r --group|-g --timings --no-color --kill-others-on-fail --pad-prefix',
    values: '--names|-n --prefix|-p --prefix-colors|-c|--prefixColors --max-processes|-m',
  });
  const targets = options?.operands.flatMap((command): Target[] => {
    const [, task] = /^(?:npm|pnpm|yarn|bun|node):(.*)/.exec(command) ?? [];
    return task ? scriptsMatching(home, task, '.*') : [{ package: home, args: ['sh', '-c', command] }];
  });
  // A pattern may have exceptions, as in npm:test:*(!watch).
  return targets && !args.some((arg) => arg.includes('(!')) ? { targets, isParallel: true } : undefined;
};

export const PACKAGE_MANAGERS: Readonly<Record<string, CallReader>> = {
  npm,
  pnpm,
  yarn,
  node: byPrefix(['--run'], true),
  bun: byPrefix(['run']),
  nr: byPrefix([]),
  'run-s': runAll(false),
  'run-p': runAll(true),
  'npm-run-all': runAll(false),
  'npm-run-all2': runAll(false),
  concurrently,
};
