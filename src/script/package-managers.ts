// Which scripts a command of npm, pnpm, Yarn or the like runs, in its own package or in the workspaces.
import fs from 'node:fs';
import path from 'node:path';
import { isInside } from '../core/paths.js';
import { managerSetting, usesModernYarn } from './manager-settings.js';
import {
  type CallReader,
  type ParsedOptions,
  type Place,
  parseOptions,
  type Target,
  wherePresent,
} from './script-call.js';
import { byPatterns, bySelectors, isInFolders, matchesGlob, withDependencies } from './workspace-filters.js';
import { closure, inDependencyOrder, type Package, readMonorepo, readPackage } from './workspaces.js';

const QUIET = '-s|--silent -q|--quiet --no-progress --color --no-color --verbose --if-present --ignore-scripts';

/** Undefined where the folder that an option names holds no package, or none yet. */
function packageAt([given]: readonly string[], place: Place): Package | undefined {
  if (given === undefined) return place.package;
  const folder = path.resolve(place.folder, given);
  return fs.existsSync(path.join(folder, 'package.json')) ? readPackage(folder) : undefined;
}

const includesRoot = (options: ParsedOptions, { folder }: Package): boolean =>
  options.all('--include-workspace-root').length > 0
    ? options.has('--include-workspace-root')
    : managerSetting('include-workspace-root', folder) === 'true';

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
  const home = packageAt(options.all('--prefix'), place);
  if (!home || (script === undefined && !isExec)) return undefined;
  const named = options.all('--workspace');
  let packages = [home];
  if (named.length > 0 || options.has('--workspaces')) {
    const repo = readMonorepo(home, 'manifest');
    const isNamed = (each: Package, name: string): boolean =>
      each.name === name || isInside(path.resolve(home.folder, name), each.folder);
    const members = repo?.members ?? [];
    const chosen = named.length > 0 ? named.flatMap((name) => members.filter((each) => isNamed(each, name))) : members;
    if (chosen.length === 0) return undefined;
    packages = [...(includesRoot(options, home) ? [home] : []), ...new Set(chosen)];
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
  const home = options && packageAt(options.all('--dir'), place);
  if (!options || !home || name === undefined) return undefined;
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
  const all = [...(includesRoot(options, home) ? [home] : []), ...(repo?.members ?? [])];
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
  // A workspace may have workspaces of its own.
  const members = closure([home], (each) => readMonorepo(each, 'manifest')?.members ?? []).slice(0, -1);
  const repo = { root: home, members, ignoresPeers: true };
  const [command] = options?.operands ?? [];
  if (!options || members.length === 0 || (command !== 'run' && command !== 'exec')) return undefined;
  // A pattern with `!` adds packages to those of the others, and --from on its own takes whole worktrees.
  const isNegated = ['--from', '--include', '--exclude'].flatMap(options.all).some((glob) => glob.startsWith('!'));
  if (isNegated || (options.has('--from') && !options.has('--recursive'))) return undefined;
  const matches = (each: Package, glob: string): boolean =>
    matchesGlob(each.name, glob) || isInFolders(each, glob, repo);
  const everyone = [home, ...repo.members];
  const from = options.has('--from')
    ? byPatterns(everyone, { include: options.all('--from'), exclude: [] }, matches)
    : undefined;
  const reached = options.has('--recursive') ? withDependencies(from ?? [home], repo) : everyone;
  const chosen = byPatterns(reached, { include: options.all('--include'), exclude: options.all('--exclude') }, matches);
  const packages = inDependencyOrder(chosen, repo).filter(
    (each) => !(each.manifest.private && options.has('--no-private')),
  );
  const [script = '', ...added] = options.rest;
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
  const home = options && packageAt(options.all('--cwd'), place);
  if (!options || !home || name === undefined) return undefined;
  const skipsHooks = usesModernYarn(home.folder);
  const [second = '', ...more] = options.rest;
  if (name === 'workspaces' && second === 'foreach') return yarnForeach(more, { ...place, package: home });
  if (name !== 'workspaces' && name !== 'workspace')
    return { targets: [scriptOrProgram(home, [name, ...options.rest])], skipsHooks };
  const members = readMonorepo(home, 'manifest')?.members ?? [];
  const packages = members.filter((each) => (name === 'workspace' ? each.name === second : second === 'run'));
  const command = more.filter((arg, at) => !(at === 0 && arg === 'run') && arg !== '--');
  return packages.length > 0
    ? { targets: packages.map((each) => scriptOrProgram(each, command)), skipsHooks }
    : undefined;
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

export const PACKAGE_MANAGERS: Readonly<Record<string, CallReader>> = {
  npm,
  pnpm,
  yarn,
  node: byPrefix(['--run'], true),
  bun: byPrefix(['run']),
  nr: byPrefix([]),
};
