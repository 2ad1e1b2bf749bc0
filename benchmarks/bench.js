// What every benchmark gets: the command, real suites, scratch folders and a stopwatch.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { installSuite } from './suites.js';

/** NODE_EXTRA_CA_CERTS doubles Node's start-up, and the others change what a runner prints. */
const { NODE_EXTRA_CA_CERTS, CI, GITHUB_ACTIONS, FORCE_COLOR, ...ENV } = process.env;

const scratchFolders = [];
process.on('exit', () => {
  for (const folder of scratchFolders) fs.rmSync(folder, { recursive: true, force: true });
});

function readProc(name) {
  try {
    return fs.readFileSync(`/proc/${name}`, 'latin1');
  } catch {
    return '';
  }
}

/** The CPU time of every descendant that has ended. */
function childrenCpuSeconds() {
  const [user, system] = readProc('self/stat').split(') ')[1]?.split(' ').slice(13, 15) ?? [];
  return (Number(user) + Number(system)) / 100;
}

/** The resident memory of a process and its descendants. */
function treeMb(pid) {
  const children = readProc(`${pid}/task/${pid}/children`).split(' ').filter(Boolean);
  const own = Number(/VmRSS:\s*(\d+)/.exec(readProc(`${pid}/status`))?.[1] ?? 0) / 1024;
  return children.reduce((sum, child) => sum + treeMb(child), own);
}

async function time(program, args, { cwd, env } = {}) {
  const [cpuBefore, startedAt] = [childrenCpuSeconds(), performance.now()];
  const child = spawn(program, args, {
    cwd,
    env: { ...ENV, NO_COLOR: '1', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const run = { peakMb: 0, treePeakMb: 0, stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      run[name] += text;
    });
  }
  const watch = setInterval(() => {
    run.peakMb = Math.max(run.peakMb, Number(/VmHWM:\s*(\d+)/.exec(readProc(`${child.pid}/status`))?.[1] ?? 0) / 1024);
    run.treePeakMb = Math.max(run.treePeakMb, treeMb(child.pid));
  }, 50);
  const [code] = await once(child, 'close');
  clearInterval(watch);
  return {
    ...run,
    code,
    seconds: (performance.now() - startedAt) / 1000,
    cpuSeconds: childrenCpuSeconds() - cpuBefore,
  };
}

export function createBench({ rounds, only, project }) {
  return {
    bin: fileURLToPath(new URL('../bin/paralane.js', import.meta.url)),
    env: ENV,
    rounds,
    only,
    project,
    /** Those of these suites that the command line asks for. */
    chosen: (names) => names.filter((name) => only.length === 0 || only.includes(name)),
    suite: installSuite,
    /** The project that the command line names, or else the chosen ones of these suites. */
    async *suites(names) {
      if (project) yield project;
      else for (const name of this.chosen(names)) yield installSuite(name);
    },
    scratch() {
      scratchFolders.push(fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'paralane-bench-'))));
      return scratchFolders.at(-1);
    },
    time,
  };
}
