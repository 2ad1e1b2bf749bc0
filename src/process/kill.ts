import { type ChildProcess, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { encloseInJob } from './job-object.js';

export const IS_WINDOWS = process.platform === 'win32';

function signalQuietly(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // The process has ended already.
  }
}

/** On Windows: the function that kills each group, by the id of its first process. */
const killers = new Map<number, () => void>();

/** Serves where a process has no job. taskkill finds only the descendants whose ancestors all live. */
function killTree(child: ChildProcess): void {
  // The id of a process that has ended may be another's already.
  if (child.exitCode !== null || child.signalCode !== null) return;
  const taskkill = `${process.env.SystemRoot}\\System32\\taskkill.exe`;
  spawnSync(taskkill, ['/pid', String(child.pid), '/T', '/F'], { stdio: 'ignore', windowsHide: true, timeout: 10_000 });
  // Whether or not taskkill has worked, the run waits for this process to end.
  child.kill('SIGKILL');
}

/** Makes a new process the first of a group. Elsewhere than on Windows, `detached` has done so. */
export function formGroup(child: ChildProcess): void {
  if (IS_WINDOWS && child.pid) killers.set(child.pid, encloseInJob(child.pid) ?? (() => killTree(child)));
}

/** Signals a process and all that it started. Windows has no signals, so there any of them kills. */
export function killGroup(pid: number, signal: NodeJS.Signals = 'SIGKILL'): void {
  if (!IS_WINDOWS) signalQuietly(-pid, signal);
  killers.get(pid)?.();
  killers.delete(pid);
}

/** The variable that every descendant of a run inherits. Each run has its own name, so nested runs carry both. */
export function markerName(token: string): string {
  return `PARALANE_RUN_${token}`;
}

function startTicks(pid: string): number {
  const stat = fs.readFileSync(`/proc/${pid}/stat`, 'latin1');
  return Number(stat.slice(stat.lastIndexOf(')')).split(' ')[20]);
}

/** Process ids can't wrap around within this time. */
const SHORT_RUN_SECONDS = 2;

/** The lowest id that a descendant can have. It spares a short run a look at every process of the machine. */
function lowestDescendant(): number {
  const latest = Number(fs.readFileSync('/proc/loadavg', 'latin1').split(' ').at(-1));
  return process.uptime() < SHORT_RUN_SECONDS && latest > process.pid ? process.pid + 1 : 0;
}

/** Ends the descendants that left their process group, such as detached children. It needs Linux's /proc. */
export function killMarked(token: string): void {
  const marker = `${markerName(token)}=`;
  const isOurs = (pid: string, since: number): boolean => {
    try {
      return startTicks(pid) >= since && fs.readFileSync(`/proc/${pid}/environ`, 'latin1').includes(marker);
    } catch {
      return false;
    }
  };
  if (!fs.existsSync('/proc/loadavg')) return;
  const [since, lowest] = [startTicks('self'), lowestDescendant()];
  for (const pid of fs.readdirSync('/proc')) {
    if (Number(pid) >= lowest && isOurs(pid, since)) signalQuietly(Number(pid), 'SIGKILL');
  }
}
