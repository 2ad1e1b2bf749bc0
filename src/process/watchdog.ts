import { type ChildProcess, spawn } from 'node:child_process';
import fs from 'node:fs';
import type { Socket } from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { isInside } from '../core/paths.js';
import { IS_WINDOWS, killGroup, killMarked, markerName } from './kill.js';
import { removeIfPossible } from './remove.js';

/**
 * Nothing in a process runs after its SIGKILL, so a shell keeps the list of its resources and cleans up when its
 * stdin closes. On Windows, job objects end the processes, and the scratch folder stays.
 */
const SCRIPT = `
marked() {
  if [ -d /proc/self ]; then grep -l "${markerName('')}$1=" /proc/[0-9]*/environ | cut -d/ -f3
  else ps axeww -o pid= -o command= | awk -v token="$1" 'index($0, "${markerName('')}" token "=") { print $1 }'
  fi
}
held=' '
while read -r change item; do
  case $change in
    +) held="$held$item " ;;
    -) held="\${held%% $item *} \${held#* $item }" ;;
    sweep) kill -s KILL $(marked "$item") ;;
  esac
done
for item in $held; do
  case $item in group:*) kill -s KILL -- "-\${item#*:}" ;; esac
done
for item in $held; do
  case $item in run:*)
    kill -s KILL $(marked "\${item#*:}")
    rm -rf "$1/paralane-\${item#*:}" ;;
  esac
done`;

/** Without /proc, as on macOS, only `ps` shows the variables of processes. The shell runs it, so that no run waits. */
const SHELL_SWEEPS = process.platform !== 'linux';

/** A process group by its id, or a run by its token: its marked processes and its scratch folder. */
export type Resource = `group:${number}` | `run:${string}`;

const held = new Set<Resource>();
let shell: ChildProcess | undefined;
let isWatching = false;

/** Without links and short names, as processes will spell the paths that they load: on macOS, /var is a link. */
function realIfWritable(folder: string): string | undefined {
  try {
    fs.accessSync(folder, fs.constants.W_OK);
    return fs.realpathSync.native(folder);
  } catch {
    return undefined;
  }
}

/** A test may empty the temporary folder, so the scratch files go to another one where the system has two. */
function chooseScratchParent(): string {
  const temporary = realIfWritable(os.tmpdir()) ?? os.tmpdir();
  for (const folder of IS_WINDOWS ? [] : ['/var/tmp', '/tmp']) {
    const real = realIfWritable(folder);
    if (real && !isInside(temporary, real)) return real;
  }
  return temporary;
}

const SCRATCH_PARENT = chooseScratchParent();

export const scratchFolder = (token: string): string => path.join(SCRATCH_PARENT, `paralane-${token}`);

function sendToShell(change: '+' | '-' | 'sweep', item: string): void {
  shell?.stdin?.write(`${change} ${item}\n`);
}

function startWatching(): void {
  isWatching = true;
  process.once('exit', () => {
    for (const item of [...held].reverse()) release(item);
    if (!SHELL_SWEEPS) shell?.kill('SIGKILL');
  });
  if (IS_WINDOWS) return;
  shell = spawn('/bin/sh', ['-c', SCRIPT, 'paralane-watchdog', SCRATCH_PARENT], {
    cwd: '/',
    env: { PATH: process.env.PATH },
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // Without a shell the run still works; only a SIGKILL goes unguarded.
  shell.on('error', () => {}).unref();
  (shell.stdin as Socket | null)?.on('error', () => {}).unref();
  for (const item of held) sendToShell('+', item);
}

/** Makes sure that `item` doesn't outlive paralane, however paralane ends. */
export function hold(item: Resource): void {
  held.add(item);
  sendToShell('+', item);
  // The shell starts after the first test process, so that it does not delay that process.
  if (!isWatching && item.startsWith('group:')) startWatching();
}

/** Kills or removes `item` now. */
export function release(item: Resource): void {
  if (!held.delete(item)) return;
  const id = item.slice(item.indexOf(':') + 1);
  if (item.startsWith('group:')) {
    killGroup(Number(id));
  } else {
    if (SHELL_SWEEPS) sendToShell('sweep', id);
    else if (isWatching) killMarked(id);
    removeIfPossible(scratchFolder(id));
  }
  sendToShell('-', item);
}
