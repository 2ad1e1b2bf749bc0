import fs from 'node:fs';
import os from 'node:os';

/** The free memory that a further pipeline needs. */
const PIPELINE_MEMORY = 512 * 1024 * 1024;

/** The unit of the times in /proc. */
const TICK_MS = 10;

function readCgroup(name: string): string {
  const file = `/sys/fs/cgroup/${name}`;
  try {
    return fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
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
  const list = /Cpus_allowed_list:\s*(\S+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))?.[1] ?? '0-9999';
  const ranges = list.split(',').map((range) => range.split('-').map(Number));
  return (core) => ranges.some(([from = 0, to = from]) => core >= from && core <= to);
}

function idleClock(): () => number {
  if (!fs.existsSync('/proc/stat')) return () => os.cpus().reduce((sum, cpu) => sum + cpu.times.idle, 0);
  const isAllowed = allowedCores();
  return () => {
    const rows = fs.readFileSync('/proc/stat', 'utf8').matchAll(/^cpu(\d+) \d+ \d+ \d+ (\d+)/gm);
    return [...rows].reduce(
      (sum, [, core, ticks]) => (isAllowed(Number(core)) ? sum + Number(ticks) * TICK_MS : sum),
      0,
    );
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
  return fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)?.split(' ') ?? [];
}

/** The CPU time of a process and its children so far, and whether all of them wait. Only Linux can tell. */
function readUsage(pid: number): { ms: number; isWaiting: boolean } | undefined {
  const childList = `/proc/${pid}/task/${pid}/children`;
  try {
    const children = fs.existsSync(childList) ? (fs.readFileSync(childList, 'utf8').match(/\d+/g) ?? []) : [];
    const all = [pid, ...children].map(processStatus);
    const ms = all.flatMap((fields) => fields.slice(11, 15)).reduce((sum, ticks) => sum + Number(ticks) * TICK_MS, 0);
    return { ms, isWaiting: all.every(([state]) => state === 'S' || state === 'Z') };
  } catch {
    return undefined;
  }
}

/** Follows how much CPU time a process uses. */
export class CpuMeter {
  /** Whether the process used next to no CPU between the last two readings. */
  isAsleep = false;
  readonly #pid: number;
  #totalMs = 0;

  constructor(pid: number) {
    this.#pid = pid;
  }

  /** The CPU time since the last reading, or `undefined` if the process has ended or the system doesn't tell. */
  read(): number | undefined {
    const usage = readUsage(this.#pid);
    const usedMs = usage && Math.max(0, usage.ms - this.#totalMs);
    this.#totalMs = usage?.ms ?? this.#totalMs;
    this.isAsleep = usage?.isWaiting === true && Number(usedMs) <= TICK_MS;
    return usedMs;
  }
}
