// Which scripts a command of Lerna, Turborepo or Nx runs. Only their config is read, so they need not be installed.
import fs from 'node:fs';
import path from 'node:path';
import { searchGlobs } from '../config/globs.js';
import { readText } from '../config/json-file.js';
import { isRecord } from '../storage/shape.js';
import { type CallReader, parseOptions, type Target, wherePresent } from './script-call.js';
import {
  byPatterns,
  bySelectors,
  isInFolders,
  matchesGlob,
  withDependencies,
  withDependents,
} from './workspace-filters.js';
import { closure, dependenciesOf, inDependencyOrder, type Monorepo, type Package, readMonorepo } from './workspaces.js';

/** These tools allow comments and trailing commas. A file that is missing or broken says nothing. */
function readConfig({ folder }: Package, ...names: readonly string[]): unknown {
  const file = names.map((name) => path.join(folder, name)).find((each) => fs.existsSync(each));
  const outsideStrings = (text: string, pattern: RegExp): string =>
    text.replace(new RegExp(`("(?:\\\\.|[^"\\\\])*")|${pattern.source}`, 'g'), '$1');
  try {
    return (
      file && JSON.parse(outsideStrings(outsideStrings(readText(file), /\/\/.*|\/\*[\s\S]*?\*\//), /,(?=\s*[\]}])/))
    );
  } catch {
    return undefined;
  }
}

function lookUp(value: unknown, ...keys: readonly string[]): unknown {
  return keys.reduce((inner, key) => (isRecord(inner) ? inner[key] : undefined), value);
}

/** The `dependsOn` of a package's task: `build`, `^build` for its dependencies', or `name#build` for one package's. */
type Prerequisites = (home: Package, task: string) => unknown;

/**
 * The tasks of the packages, each after those that it depends on. Only the tasks that were asked for get `args`.
 * None where a prerequisite has a wildcard or names no package.
 */
function taskGraph(
  repo: Monorepo,
  asked: { readonly packages: readonly Package[]; readonly tasks: readonly string[]; readonly args: readonly string[] },
  prerequisites: Prerequisites,
): Target[] {
  const everyone = [repo.root, ...repo.members];
  const idOf = (home: Package, task: string): string => `${everyone.indexOf(home)}#${task}`;
  const parse = (id: string): [Package, string] => [
    everyone[Number.parseInt(id, 10)] as Package,
    id.slice(id.indexOf('#') + 1),
  ];
  let isInDoubt = false;
  const resolve = (entry: string, home: Package): string[] => {
    const [, owner, task = entry] = /^(\^|.+#)(.+)$/.exec(entry) ?? [];
    isInDoubt ||= task.includes('*');
    if (owner === undefined) return [idOf(home, task)];
    const named = owner === '//#' ? [repo.root] : repo.members.filter(({ name }) => `${name}#` === owner);
    isInDoubt ||= owner !== '^' && named.length === 0;
    return (owner === '^' ? dependenciesOf(home, repo) : named).map((each) => idOf(each, task));
  };
  const start = inDependencyOrder(asked.packages, repo).flatMap((home) =>
    asked.tasks.flatMap((task) => resolve(task, home)),
  );
  const ids = closure(start, (id) => {
    const [home, task] = parse(id);
    return [prerequisites(home, task) ?? []].flat().flatMap((entry) => resolve(String(entry), home));
  });
  if (isInDoubt) return [];
  return ids.flatMap((id) => {
    const [home, task] = parse(id);
    return wherePresent([home], task, start.includes(id) ? asked.args : []);
  });
}

const turbo: CallReader = (args, { package: root }) => {
  const options = parseOptions(args, {
    flags:
      '--parallel --continue --force --no-cache --only --no-daemon --daemon --color --no-color --summarize --remote-only',
    values: '--filter|-F --concurrency --output-logs --log-order --log-prefix --ui --cache --cache-dir --env-mode',
  });
  const found = readMonorepo(root, 'any');
  const repo = found && { ...found, ignoresPeers: true };
  const chosen = options && repo && bySelectors(options.all('--filter'), [root, ...repo.members], repo);
  if (!options || !repo || !chosen) return undefined;
  const tasks = options.operands.slice(options.operands[0] === 'run' ? 1 : 0);
  const definition = (home: Package, task: string): unknown => {
    const config = readConfig(home, 'turbo.json', 'turbo.jsonc');
    return lookUp(config, 'tasks', task) ?? lookUp(config, 'pipeline', task);
  };
  const dependsOn: Prerequisites = (home, task) => {
    if (home === root) return lookUp(definition(root, `//#${task}`), 'dependsOn');
    const inherited = lookUp(definition(root, `${home.name}#${task}`) ?? definition(root, task), 'dependsOn') ?? [];
    const own = lookUp(definition(home, task), 'dependsOn') ?? inherited;
    return [own].flat().flatMap((entry) => (entry === '$TURBO_EXTENDS$' ? inherited : entry));
  };
  const isDefined = (task: string): boolean =>
    [task, `//#${task}`].some((name) => definition(root, name)) ||
    repo.members.some((each) => definition(each, task) ?? definition(root, `${each.name}#${task}`));
  // Turborepo fails on a task that its config lacks.
  if (readConfig(root, 'turbo.json', 'turbo.jsonc') && !tasks.every((task) => isDefined(task.replace(/^.*#/, ''))))
    return undefined;
  // --parallel drops the dependencies between packages, and keeps those within one.
  const isKept = (entry: unknown): boolean =>
    !options.has('--only') && !(options.has('--parallel') && String(entry).startsWith('^'));
  const prerequisites: Prerequisites = (home, task) => [dependsOn(home, task) ?? []].flat().filter(isKept);
  // The root takes part only in the tasks that turbo.json gives it.
  const ofRoot = tasks.map((task) => `//#${task}`).filter((task) => chosen.includes(root) && definition(root, task));
  const packages = chosen.filter((each) => each !== root);
  const targets = taskGraph(repo, { packages, tasks: [...tasks, ...ofRoot], args: options.rest }, prerequisites);
  return targets.length > 0 ? { targets, isParallel: options.all('--concurrency').at(-1) !== '1' } : undefined;
};

function nxPrerequisites(repo: Monorepo): Prerequisites {
  const config = readConfig(repo.root, 'nx.json');
  const asText = (entry: unknown): unknown => {
    const owner = repo.members.find(({ name }) => String(entry).startsWith(`${name}:`));
    if (!isRecord(entry)) return owner ? String(entry).replace(':', '#') : entry;
    const { target, projects = 'self', dependencies } = entry;
    if (dependencies || projects === 'dependencies') return `^${target}`;
    return projects === 'self' ? target : [projects].flat().map((name) => `${name}#${target}`);
  };
  return (home, task) => {
    const own = lookUp(home.manifest.nx ?? readConfig(home, 'project.json'), 'targets', task, 'dependsOn');
    return [own ?? lookUp(config, 'targetDefaults', task, 'dependsOn') ?? []].flat().flatMap(asText);
  };
}

/** Whether every target of Nx is a script of package.json. Others come from plugins and executors, which only Nx can run. */
function hasOnlyScripts({ root, members }: Monorepo): boolean {
  const config = readConfig(root, 'nx.json');
  const targets = [lookUp(config, 'targetDefaults'), ...members.map((each) => lookUp(each.manifest, 'nx', 'targets'))];
  const projects = searchGlobs(['**/project.json'], root.folder, { ignore: ['**/node_modules/**'] });
  for (const file of projects)
    targets.push(lookUp(readConfig({ ...root, folder: path.dirname(file) }, 'project.json'), 'targets'));
  const hasPlugins = [lookUp(config, 'plugins') ?? []].flat().length > 0;
  return !hasPlugins && !/"(?:executor|command)":/.test(JSON.stringify(targets));
}

/** Nx reads all that follows an option as its value, as in `-t lint test`. This joins such a list with commas. */
function withJoinedLists(args: readonly string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const groups = args
    .slice(0, end)
    .join('\0')
    .split(/\0(?=-)/);
  const joined = groups.flatMap((group) =>
    group.startsWith('-') ? group.replace(/[\0=]/, '=').replaceAll('\0', ',') : group.split('\0'),
  );
  return [...joined, ...args.slice(end)];
}

const nx: CallReader = (args, { package: root }) => {
  const options = parseOptions(withJoinedLists(args), {
    flags: '--all --parallel --skip-nx-cache|--skipNxCache --verbose --nx-bail|--nxBail --no-cloud --no-tui',
    values: '--targets|--target|-t --projects|-p --exclude --output-style|--outputStyle --max-parallel|--maxParallel',
  });
  const repo = readMonorepo(root, 'any');
  if (!options || !repo || !hasOnlyScripts(repo)) return undefined;
  const list = (name: string): string[] => options.all(name).flatMap((value) => value.split(','));
  const [command = '', ...operands] = options.operands;
  const [project = '', ...target] = (operands[0] ?? '').split(':');
  const isMany = command === 'run-many';
  if (operands.length !== (isMany ? 0 : 1) || command === 'affected') return undefined;
  const tasks = isMany ? list('--targets') : [command === 'run' ? target.join(':') : command];
  const matches = (each: Package, pattern: string): boolean => {
    const settings = each.manifest.nx ?? readConfig(each, 'project.json');
    const names = pattern.startsWith('tag:')
      ? [lookUp(settings, 'tags') ?? []].flat().map((tag) => `tag:${tag}`)
      : [String(lookUp(settings, 'name') ?? each.name)];
    return pattern === '*' || names.some((name) => matchesGlob(name, pattern)) || isInFolders(each, pattern, repo);
  };
  // Nx also takes a word of a name for the name.
  if (list('--exclude').some((pattern) => ![root, ...repo.members].some((each) => matches(each, pattern))))
    return undefined;
  // The root is a project only where it has settings for Nx.
  const hasRoot = (root.manifest.nx ?? readConfig(root, 'project.json')) !== undefined;
  const packages = byPatterns(
    hasRoot ? [root, ...repo.members] : repo.members,
    { include: isMany ? list('--projects') : [project], exclude: list('--exclude') },
    matches,
  );
  const targets = taskGraph(repo, { packages, tasks, args: options.rest }, nxPrerequisites(repo));
  return targets.length > 0
    ? { targets, isParallel: !/^(?:1|false)$/.test(options.all('--parallel').at(-1) ?? '') }
    : undefined;
};

const lerna: CallReader = (args, { package: root }) => {
  const options = parseOptions(args, {
    flags: `--stream --parallel --no-bail --bail --no-prefix --prefix --no-sort --sort --no-private --skip-nx-cache --verbose
      --no-progress --include-dependencies|--include-filtered-dependencies --include-dependents|--include-filtered-dependents`,
    values: '--scope --ignore --concurrency --npm-client --loglevel',
  });
  const repo = readMonorepo(root, 'lerna');
  const [command, first, ...more] = options?.operands ?? [];
  if (!options || !repo || (command !== 'run' && command !== 'exec')) return undefined;
  const config = readConfig(root, 'lerna.json');
  // lerna.json may hold the options too, for one command or for all.
  const setting = (name: string): readonly string[] =>
    options.has(`--${name}`)
      ? options.all(`--${name}`)
      : [lookUp(config, 'command', command, name) ?? lookUp(config, name) ?? []].flat().map(String);
  const visible = repo.members.filter(({ manifest }) => !(manifest.private && options.has('--no-private')));
  let packages = byPatterns(visible, { include: setting('scope'), exclude: setting('ignore') }, ({ name }, glob) =>
    matchesGlob(name, glob),
  );
  if (options.has('--include-dependents')) packages = withDependents(packages, repo);
  if (options.has('--include-dependencies')) packages = withDependencies(packages, repo);
  const added = [...more, ...options.rest];
  const line = [first ?? [], added].flat().join(' ');
  const targets =
    command === 'exec'
      ? inDependencyOrder(packages, repo).map((each) => ({ package: each, args: ['sh', '-c', line] }))
      : taskGraph(repo, { packages, tasks: first?.split(',') ?? [], args: added }, nxPrerequisites(repo));
  return targets.length > 0 ? { targets, isParallel: setting('concurrency').at(-1) !== '1' } : undefined;
};

export const TASK_RUNNERS: Readonly<Record<string, CallReader>> = { lerna, turbo, nx };
