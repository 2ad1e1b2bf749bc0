// Which scripts and commands npm-run-all, concurrently and Wireit run.
import path from 'node:path';
import { isRecord } from '../storage/shape.js';
import { type CallReader, parseOptions, type Target } from './script-call.js';
import { quote } from './variables.js';
import { matchesGlob } from './workspace-filters.js';
import { closure, type Package, readPackage } from './workspaces.js';

const asCommand = (home: Package, line: string): Target => ({ package: home, args: ['sh', '-c', line] });

/** `task` is a script's name or a glob for several, and then arguments for `npm run`. */
function scriptsMatching(home: Package, task: string, star: string): Target[] {
  const [, pattern = '', rest] = /^(\S*)\s*(.*)$/s.exec(task.trim()) ?? [];
  const names = Object.keys(home.scripts).filter((name) => matchesGlob(name, pattern, star));
  return names.map((script) =>
    rest ? asCommand(home, `npm run ${quote(script)} ${rest}`) : { package: home, script, args: [] },
  );
}

function runAll(startsParallel: boolean): CallReader {
  return (given, { package: home }) => {
    // Without arguments after `--`, a placeholder such as {@} stands for nothing.
    const args = given
      .map((arg) => arg.replace(/\s\{[@*\d]\}/g, ''))
      .filter((arg, at) => arg !== '--' || at < given.length - 1);
    // --race ends one script with another, which makes a server of that one.
    if (args.some((arg) => /^(?:--|--race|-[a-z]*r[a-z]*)$|\s\{[\d%]/.test(arg))) return undefined;
    const tasks = args.filter((arg, at) => !/^(?:-|\d+$)/.test(arg) && args[at - 1] !== '--npm-path');
    // Where serial and parallel groups are mixed, to run them all in turn is safe.
    const switches = args.slice(0, args.indexOf(tasks[0] ?? ''));
    const isParallel =
      (startsParallel || switches.some((arg) => /^(?:-\w*p\w*|--parallel)$/.test(arg))) &&
      !args.slice(switches.length).some((arg) => /^(?:-[sp]|--serial|--sequential|--parallel)$/.test(arg));
    const targets = tasks.map((task) => scriptsMatching(home, task, '[^:]*'));
    // The tool fails on a task that matches no script.
    return targets.every(({ length }) => length > 0) ? { targets: targets.flat(), isParallel } : undefined;
  };
}

const concurrently: CallReader = (args, { package: home }) => {
  // Its options that end one command with another make a server of that one, so such a call runs whole.
  const options = parseOptions(args, {
    flags: '--raw|-r --group|-g --timings --no-color --kill-others-on-fail --pad-prefix',
    values: '--names|-n --prefix|-p --prefix-colors|-c|--prefixColors --max-processes|-m',
  });
  if (!options) return undefined;
  const targets = [...options.operands, ...options.rest].map((command) => {
    const [, task] = /^(?:npm|pnpm|yarn|bun|node):(.*)/.exec(command) ?? [];
    if (task) return scriptsMatching(home, task, '.*');
    // It also expands a wildcard in the long form of such a call.
    return /\brun \S*\*/.test(command) ? [] : [asCommand(home, command)];
  });
  const isParallel = options.all('--max-processes').at(-1) !== '1';
  return targets.every(({ length }) => length > 0) ? { targets: targets.flat(), isParallel } : undefined;
};

/** The script's `wireit` entry gives its command, its variables, and the scripts that must run before it. */
const wireit: CallReader = (args, { package: home, script }) => {
  const idOf = (folder: string, name: string): string => `${folder}\0${name}`;
  const targets = new Map<string, Target>();
  let isInDoubt = false;
  const ids = closure([idOf(home.folder, script)], (id) => {
    const [folder = '', name = ''] = id.split('\0');
    const owner = folder === home.folder ? home : readPackage(folder);
    const entry = isRecord(owner.manifest.wireit) ? owner.manifest.wireit[name] : undefined;
    const {
      command = '',
      dependencies = [],
      env,
      service,
    } = isRecord(entry) ? entry : { command: owner.scripts[name] };
    isInDoubt ||= Boolean(service) || (!isRecord(entry) && [undefined, 'wireit'].includes(owner.scripts[name]));
    const variables = Object.entries(isRecord(env) ? env : {}).flatMap(([key, value]) => {
      const chosen = isRecord(value) ? (key in process.env ? undefined : value.default) : value;
      return chosen === undefined ? [] : [[key, String(chosen)]];
    });
    const written = { line: String(command), env: Object.fromEntries(variables) };
    targets.set(id, { package: owner, script: name, args: targets.size === 0 ? args : [], written });
    return [dependencies].flat().map((dependency) => {
      const reference = String(isRecord(dependency) ? dependency.script : dependency);
      const [, other = '.', task = reference] = /^(\.[^:]*):(.*)$/.exec(reference) ?? [];
      return idOf(path.resolve(folder, other), task);
    });
  });
  return isInDoubt ? undefined : { targets: ids.map((id) => targets.get(id) as Target), skipsHooks: true };
};

export const SCRIPT_GROUPS: Readonly<Record<string, CallReader>> = {
  'run-s': runAll(false),
  'run-p': runAll(true),
  'npm-run-all': runAll(false),
  'npm-run-all2': runAll(false),
  concurrently,
  wireit,
};
