import fs from 'node:fs';
import os from 'node:os';

/** The free memory that a further pipeline needs. */
const PIPELINE_MEMORY = 512 * 1024 * 1024;

function readCgroup(name: string): string {
  const file = `/sys/fs/cgroup/${name}`;
  try {
    return fs.existsSync(file) ? fs.readFileSync(file, 'latin1') : '';
  } catch {
    return '';
  }
}

/** The container's CPU limit in cores, from cgroup 2 or 1. */
function cpuQuota(read: (name: string) => string): number {
  const limit = read('cpu.max') || `${read('cpu/cpu.cfs_quota_us').trim()} ${read('cpu/cpu.cfs_period_us')}`;
  const [quota = 0, period = 0] = limit.split(' ').map(Number);
  return quota > 0 && period > 0 ? quota / period : Number.POSITIVE_INFINITY;
}

/** How many cores this process may keep busy. */
export function usableCores(read = readCgroup): number {
  return Math.max(1, Math.min(os.availableParallelism(), Math.round(cpuQuota(read))));
}

export function hasSpareMemory(): boolean {
  return (process.availableMemory?.() ?? os.freemem()) > PIPELINE_MEMORY;
}

function containerBusyMs(): number {
  const microseconds = /usage_usec (\d+)/.exec(readCgroup('cpu.stat'))?.[1];
  return microseconds ? Number(microseconds) / 1e3 : Number.parseInt(readCgroup('cpuacct/cpuacct.usage'), 10) / 1e6;
}

/** Returns a test for the cores that this process's CPU affinity allows. */
function allowedCores(): (core: number) => boolean {
  const list = /Cpus_allowed_list:\s*(\S+)/.exec(fs.readFileSync('/proc/self/status', 'latin1'))?.[1] ?? '0-9999';
  const ranges = list.split(',').map((range) => range.split('-').map(Number));
  return (core) => ranges.some(([from = 0, to = from]) => core >= from && core <= to);
}

function idleClock(): () => number {
  if (!fs.existsSync('/proc/stat')) return () => os.cpus().reduce((sum, cpu) => sum + cpu.times.idle, 0);
  const isAllowed = allowedCores();
  return () => {
    const rows = fs.readFileSync('/proc/stat', 'latin1').matchAll(/^cpu(\d+) \d+ \d+ \d+ (\d+)/gm);
    return [...rows].reduce((sum, [, core, ticks]) => (isAllowed(Number(core)) ? sum + Number(ticks) * 10 : sum), 0);
  };
}

/** Returns a function that says how many usable cores were idle, on average, since it was last called. */
export function idleMeter(): () => number {
  const quota = cpuQuota(readCgroup);
  const idleMs = idleClock();
  const sample = () => ({
    at: performance.now(),
    idle: idleMs(),
    busy: Number.isFinite(quota) ? containerBusyMs() : 0,
  });
  let last = sample();
  return () => {
    const [before, now] = [last, sample()];
    last = now;
    const elapsed = now.at - before.at;
    return Math.min((now.idle - before.idle) / elapsed, quota - ((now.busy - before.busy) / elapsed || 0));
  };
}

/** The fields of a process's line in /proc that follow its name. */
function processStatus(pid: number | string): string[] {
  return fs.readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ').at(-1)?.split(' ') ?? [];
}

/**
 * Returns a function that says whether a process and its children have used next to no CPU since it was last called.
 * Only Linux can tell.
 */
export function sleepMeter(pid: number): () => boolean {
  const childList = `/proc/${pid}/task/${pid}/children`;
  let lastTicks = Number.NEGATIVE_INFINITY;
  return () => {
    try {
      const children = fs.existsSync(childList) ? (fs.readFileSync(childList, 'latin1').match(/\d+/g) ?? []) : [];
      const all = [pid, ...children].map(processStatus);
      const before = lastTicks;
      lastTicks = all.reduce((sum, fields) => sum + Number(fields[11]) + Number(fields[12]), 0);
      return all.every(([state]) => state === 'S' || state === 'Z') && lastTicks - before <= 1;
    } catch {
      return false;
    }
  };
}
