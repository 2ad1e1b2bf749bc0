// Records what a runner's service process depends on, which is all that its config, plug-ins and global setup load.
import type { AsyncLocalStorage } from 'node:async_hooks';
import fs from 'node:fs';
import { writeLine } from '../../../host/channel.js';
import { type IgnoredAccesses, isDependency, type ServiceAccess, type ServiceRecorder } from '../protocol.js';
import { type AccessSink, SCRIPT } from './access.js';
import { watchEnvironment } from './environment.js';
import { hasGaps, load, unrecorded } from './intercept.js';
import { PathTracker, type ProbeSettings } from './path-tracker.js';
import { toolConfigRecorder } from './tool-configs.js';
import { BUNDLER_IMPORT, Toolchain } from './toolchain.js';
import { watchProcess } from './watch-process.js';

const { existsSync, readFileSync, statSync } = fs;

/** A transformer expands these into one import for each file that matches. */
const GLOB_IMPORT = /import\.meta\.glob\b|\bimport\(\s*`[^`$]+\$\{/;
const STYLESHEET = /\.(p?css|s[ac]ss|less|styl(us)?)$/;
const VARIABLE_REFERENCE = /\$\{?(\w+)/g;

const textOf = (file: string): string =>
  existsSync(file) && statSync(file).isFile() ? readFileSync(file, 'utf8') : '';

/** Accesses are appended to the file at `settings.scratch` before the next event, so the record is whole however the service ends. */
export function startServiceProbe(settings: ProbeSettings, runnerCode: RegExp): ServiceRecorder {
  const log = fs.openSync(settings.scratch, 'a');
  const toolchain = new Toolchain(runnerCode);
  const logged = new Set<ServiceAccess>();
  const unwritten: ServiceAccess[] = [];
  /** The modules that hosts report for themselves, and whether each has an import by glob. */
  const served = new Map<string, boolean>();
  /** Holds the module whose transform is under way. `globbers` are those for which a folder was listed. */
  let globbing: AsyncLocalStorage<string> | undefined;
  const globbers = new Set<string>();
  const readSheets = new Set<string>();
  /** For each call of `ignoring` that is under way, which accesses it leaves out. */
  const ignored: IgnoredAccesses[] = [];

  const isProjectFile = (file: string): boolean => !isDependency(settings.root, file);
  const writeAll = (): void => {
    if (unwritten.length > 0) writeLine(log, unwritten.splice(0));
  };
  const write = (access: ServiceAccess): void => {
    if (logged.has(access)) return;
    logged.add(access);
    if (unwritten.push(access) === 1) void Promise.resolve().then(writeAll);
  };
  const writeRead = (file: string): void => {
    if (logged.has(`r${file}`)) return;
    write(`r${file}`);
    if (SCRIPT.test(file) && isProjectFile(file) && BUNDLER_IMPORT.test(textOf(file))) write('unative');
    // Variables in an .env file are expanded from a copy of the environment.
    const names = /[\\/]\.env[^\\/]*$/.test(file) ? textOf(file).matchAll(VARIABLE_REFERENCE) : [];
    for (const [, name] of names) write(`e${name}`);
  };
  /** A stylesheet is read once to be served. Any further read may be to inline it into another. */
  const mayBeInlined = (file: string): boolean =>
    STYLESHEET.test(file) && (readSheets.has(file) || !readSheets.add(file));
  const isRunnerCall = (): boolean => {
    const { stack, isOwnCall } = toolchain.trace();
    return stack[0] === undefined ? isOwnCall : toolchain.isRunner(stack[0]);
  };

  const sink: AccessSink = (access, hint) => {
    const [kind, subject] = [access[0], access.slice(1)];
    const glob = kind === 'l' && globbing?.getStore();
    if (glob) {
      globbers.add(glob);
      write(`g${glob}\0${access}`);
    }
    if (glob || logged.has(access) || ignored.some((which) => which === 'all' || kind === 'l')) return;
    const isByRunner = (kind === 'r' || kind === 'p') && isProjectFile(subject) && hint !== 'lasting' && isRunnerCall();
    if (isByRunner && served.has(subject) && (kind === 'p' || hint === 'stat' || !mayBeInlined(subject))) return;
    // The runner takes a `stat` to resolve an import, whatever the file holds.
    if (isByRunner && hint === 'stat') write(`p${subject}`);
    else if (kind === 'r') writeRead(subject);
    else write(access);
  };

  const paths = new PathTracker(settings, sink);
  const noteConfigs = toolConfigRecorder(paths);
  const checkLingeringEffects = watchProcess(paths, toolchain.isOwnEffect, (_module, lookups) => {
    for (const access of lookups) sink(access, 'lasting');
  });
  // A bundled config runs from a temporary file, which may lie among the dependencies.
  const isUserCode = (file: string): boolean => /\.timestamp-/.test(file) || (SCRIPT.test(file) && isProjectFile(file));
  if (paths.followsDependencies)
    watchEnvironment(toolchain.withPresenceChecks(sink), () => toolchain.isHarmlessWalk(isUserCode));

  return {
    read: (file) => unrecorded(() => paths.note('r', file, 'lasting')),
    probe: (file) => unrecorded(() => paths.note('p', file, 'lasting')),
    config: (folder) => unrecorded(() => noteConfigs(folder)),
    variables: (prefix) => write(`e${prefix}*`),
    ignore: (folder) => paths.ignore(folder),
    async ignoring(work, which = 'all') {
      ignored.push(which);
      try {
        return await work();
      } finally {
        ignored.splice(ignored.indexOf(which), 1);
      }
    },
    module(file) {
      if (served.has(file)) return;
      served.set(file, false);
      unrecorded(() => served.set(file, isProjectFile(file) && GLOB_IMPORT.test(textOf(file))));
    },
    async transforming(file, work) {
      this.module(file);
      if (!served.get(file)) return work();
      // Following promises slows them, so that starts only in a project that has such imports.
      globbing ??= new (load('node:async_hooks') as typeof import('node:async_hooks')).AsyncLocalStorage();
      const result = await globbing.run(file, work);
      // The glob was then matched in native code, or its folder is missing, so any new file may match it.
      if (!globbers.has(file)) write(`g${file}\0t${settings.root}`);
      return result;
    },
    flush() {
      unrecorded(checkLingeringEffects);
      if (hasGaps()) write('uunknown');
      writeAll();
    },
  };
}
