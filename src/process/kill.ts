import { spawnSync } from 'node:child_process';
import fs from 'node:fs';

export const IS_WINDOWS = process.platform === 'win32';

function signalQuietly(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // The process has ended already.
  }
}

/** Signals a process and all that it started. */
export function killGroup(pid: number, signal: NodeJS.Signals = 'SIGKILL'): void {
  if (IS_WINDOWS) spawnSync('taskkill', ['/pid', String(pid), '/T', '/F'], { stdio: 'ignore', windowsHide: true });
  else signalQuietly(-pid, signal);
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

/** Ends the descendants that left their process group, such as detached children. Only Linux can list them. */
export function killMarked(token: string): void {
  if (process.platform !== 'linux') return;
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
