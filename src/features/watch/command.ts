import os from 'node:os';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import { compileGlobs, globMatcher } from '../../config/globs.js';
import { type OptionTable, reportPaths } from '../../config/option.js';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { STATUS_VARIABLE, type WatchStatus } from '../../core/watch-status.js';
import { interruptionSignal } from '../../process/signals.js';
import type { Execute } from '../../run/command.js';
import { notifyOfError, notifyOfVerdict } from '../../run/notify.js';
import { updateStatus } from '../daemon/status.js';
import { type KeyActions, readKeys } from './keys.js';
import { WatchLoop } from './loop.js';
import { WatchScreen } from './screen.js';
import { type Filters, WatchedProject } from './watched-project.js';
import { startWatcher } from './watcher.js';

function refuseDistribution(config: Config): void {
  const option = (['queue', 'shard', 'blob'] as const).find((key) => config[key] !== undefined);
  if (!option) return;
  throw new UsageError(`paralane watch can't be used with --${option}.`, { hint: 'It runs on this machine alone.' });
}

/** Returns a function that stores the status for the daemon, if that has started this process. */
function statusWriter(): (status: Omit<WatchStatus, 'version'>) => void {
  const folder = process.env[STATUS_VARIABLE];
  delete process.env[STATUS_VARIABLE];
  return (status) => folder && updateStatus(folder, status);
}

/** Returns a matcher of the paths that are not watched. It follows edits of the config. */
function ignoreMatcher(project: WatchedProject, rows: OptionTable): (name: string) => boolean {
  let [globs, matches] = [[] as readonly string[], compileGlobs([])];
  return (name) => {
    const { root, watch } = project.config;
    if (watch.ignore !== globs) [globs, matches] = [watch.ignore, globMatcher(watch.ignore, root)];
    const file = path.resolve(root, name);
    return matches(name) || reportPaths(project.config, rows).some(({ target }) => target === file);
  };
}

function keyActions(project: WatchedProject, loop: WatchLoop, screen: WatchScreen, quit: () => void): KeyActions {
  let typed: Filters = {};
  const runAll = (filters: Filters): void => {
    typed = filters;
    project.setFilters(filters);
    loop.ask('all');
  };
  return {
    quit,
    all: () => runAll({}),
    failed: () => (project.failed().size > 0 ? loop.ask('failed') : screen.warn('No file is failing.')),
    updateSnapshots() {
      project.updatesSnapshotsNext = true;
      loop.ask(project.failed().size > 0 ? 'failed' : 'all');
    },
    filter: (of, text) =>
      runAll(of === 'path' ? { ...typed, filters: text ? [text] : [] } : { ...typed, filter: text || undefined }),
    typing(line) {
      loop.pause(line !== undefined);
      screen.prompt(line);
    },
  };
}

export const execute: Execute = async (config, invocation) => {
  refuseDistribution(config);
  const interruption = interruptionSignal();
  const stop = new AbortController();
  interruption.addEventListener('abort', () => stop.abort(interruption.reason));
  const screen = new WatchScreen(config, invocation.rerunCommand);
  const writeStatus = statusWriter();
  let runs = 0;

  const project: WatchedProject = new WatchedProject(config, {
    ...invocation,
    onStart(current, request) {
      runs++;
      writeStatus({ state: 'running' });
      return screen.startRun(current, request);
    },
    onVerdict(verdict, remarks) {
      watcher.add(project.outsideFiles);
      writeStatus({ state: 'watching', last: verdict });
      screen.verdict(verdict, remarks);
      if (project.config.notify) void notifyOfVerdict(config.root, verdict);
    },
    onError(error) {
      // Bad usage in the first run ends the command, as it would any other. A later error waits for an edit.
      if (runs === 1) throw error;
      writeStatus({ state: 'broken', error: messageOf(error) });
      screen.error(error);
      if (project.config.notify) void notifyOfError(config.root, messageOf(error));
    },
  });
  const loop = new WatchLoop(project, (paths) => screen.suppressed(paths));
  const watcher = await startWatcher({
    root: config.root,
    ignores: ignoreMatcher(project, invocation.registry.rows),
    onChanges: (changes) => loop.notice(changes),
    onError: (message) => screen.warn(`Some files are not watched: ${message}`),
  });
  const actions = keyActions(project, loop, screen, () => stop.abort());
  const stopKeys = readKeys(process.stdin, actions);
  try {
    await loop.work(stop.signal);
  } finally {
    stopKeys();
    await Promise.all([watcher.close(), project.close()]);
  }
  return interruption.aborted ? 128 + os.constants.signals[interruption.reason as NodeJS.Signals] : 0;
};
