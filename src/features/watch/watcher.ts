import fs from 'node:fs';
import path from 'node:path';
import type { Change } from '../../core/change.js';
import { isInside, projectPath } from '../../core/paths.js';
import { messageOf } from '../../core/usage-error.js';
import { RUNNERS } from '../../runners/registry.js';

/** Events are batched until none has come for this long: one save can be several, and one checkout thousands. */
const QUIET_MS = 10;
const MOST_WAIT_MS = 500;

const NEVER_WATCHED = /(^|\/)(node_modules|\.git|\.hg|\.svn|\.paralane|\.idea|\.nyc_output)(\/|$)/;
/** What editors and file browsers leave beside the sources. */
const TEMPORARY_FILE = /(^|\/)(\.#.*|#.*#|4913|\.DS_Store|\.paralane-.*\.tmp|.*(~|\.sw[a-px]|___jb_\w+___))$/;

const KINDS: Readonly<Record<string, Change['kind']>> = {
  add: 'added',
  addDir: 'added',
  change: 'changed',
  unlink: 'removed',
  unlinkDir: 'removed',
};

export interface TimedChange extends Change {
  /** When the change happened, in milliseconds since the epoch. Its event can come much later. */
  readonly at: number;
}

export interface WatcherOptions {
  readonly root: string;
  /** Whether a path, given from the root, is not to be watched. */
  ignores(name: string): boolean;
  onChanges(changes: readonly TimedChange[]): void;
  onError(message: string): void;
}

export interface Watcher {
  /** Also watches these files, which lie outside the root. */
  add(files: readonly string[]): void;
  close(): Promise<void>;
}

/** With big integers, since a number rounds the ids of neighbouring files on Windows to the same value. */
function statOf(file: string): fs.BigIntStats | undefined {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false, bigint: true });
  } catch {
    return undefined;
  }
}

/** The net change of a path after a batch of events, from the first of them and from the path's present state. */
function outcomeOf({ path: file, kind, at }: TimedChange): TimedChange[] {
  const stats = statOf(file);
  if (!stats) return kind === 'added' ? [] : [{ path: file, kind: 'removed', at }];
  // In `paralane watch > log`, every line printed would be a change.
  const outputs = [1, 2].map((fd) => fs.fstatSync(fd, { bigint: true }));
  const isOutput = outputs.some(({ ino, dev }) => ino === stats.ino && dev === stats.dev);
  const changedAt = Math.min(Number(stats.ctimeNs) / 1e6, Date.now());
  return isOutput ? [] : [{ path: file, kind: kind === 'added' ? kind : 'changed', at: changedAt }];
}

/** Resolves once every later change will be seen. */
export async function startWatcher({ root, ignores, onChanges, onError }: WatcherOptions): Promise<Watcher> {
  const { watch } = await import('chokidar');
  const hasComposer = fs.existsSync(path.join(root, 'composer.json'));
  const ignored = (file: string): boolean => {
    const name = projectPath(root, file);
    if (name === '') return false;
    if (RUNNERS.some(({ cacheFiles }) => cacheFiles?.test(path.basename(file)))) return true;
    return NEVER_WATCHED.test(name) || TEMPORARY_FILE.test(name) || (hasComposer && name === 'vendor') || ignores(name);
  };
  const watcher = watch(root, { ignored, ignoreInitial: true, followSymlinks: false, ignorePermissionErrors: true });
  const pending = new Map<string, TimedChange>();
  const added = new Set<string>();
  let [timer, firstAt]: [NodeJS.Timeout | undefined, number] = [undefined, 0];

  const flush = (): void => {
    const changes = [...pending.values()].flatMap(outcomeOf);
    pending.clear();
    if (changes.length > 0) onChanges(changes);
  };
  watcher.on('all', (event, file) => {
    const kind = KINDS[event];
    if (!kind) return;
    if (pending.size === 0) firstAt = Date.now();
    else if (Date.now() - firstAt < MOST_WAIT_MS) clearTimeout(timer);
    if (!pending.has(file)) pending.set(file, { path: path.resolve(file), kind, at: Date.now() });
    timer = setTimeout(flush, QUIET_MS);
  });
  watcher.on('error', (error) => onError(messageOf(error)));
  await new Promise<void>((resolve) => watcher.once('ready', resolve));

  return {
    add(files) {
      const fresh = files.filter((file) => !added.has(file) && !isInside(root, file));
      for (const file of fresh) added.add(file);
      if (fresh.length > 0) watcher.add(fresh);
    },
    close() {
      pending.clear();
      return watcher.close();
    },
  };
}
