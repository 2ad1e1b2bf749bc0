// V8's optimizing compiler takes a fifth of a suite's CPU time, much of it for code that is soon evicted or never
// runs hot again, so it is told to wait longer. That costs a hot function some milliseconds. Less inlining would save
// more, but makes numeric loops four times as slow, which could cost a test its time limit.
import { subscribe } from 'node:diagnostics_channel';
import { load } from '../natives.js';
import { aroundBuiltinLoading, hasInternals } from '../sharing/internals.js';

type Setting = readonly [flag: string, usual: number, tuned: number];

/** The HTTP parser of `fetch` is one huge function of WebAssembly, which takes 200 ms to optimize. */
const WASM_BUDGET = 100_000_000;
const FROM_NODE_22: readonly Setting[] = [
  ['--invocation-count-for-turbofan', 3000, 60_000],
  ['--wasm-tiering-budget', 13_000_000, WASM_BUDGET],
];

/** By Node's major version, since V8 renames flags, and warns of one that it doesn't know. */
const SETTINGS: Readonly<Record<number, readonly Setting[]>> = {
  20: [
    ['--ticks-before-optimization', 3, 100],
    ['--max-bytecode-size-for-early-opt', 81, 0],
    ['--wasm-tiering-budget', 1_800_000, WASM_BUDGET],
  ],
  22: FROM_NODE_22,
  24: FROM_NODE_22,
};

/** Flags that show that the user cares how V8 optimizes. */
const ABOUT_OPTIMIZING =
  /^--(no.?)?(allow.natives|(trace.(de)?|always.)?opt$|turbo|maglev|ticks.before|invocation.count|wasm.tier|liftoff|parallel.scav)/;

const MAJOR = Number.parseInt(process.versions.node, 10);

/**
 * Whether Node's own modules still load from their compiled code once the flags are set, so that even a short process
 * gains. Under Node 24, V8 never takes that code again.
 */
export const isTuningFree = hasInternals && MAJOR < 24;

type Mode = 'usual' | 'tuned';

let tuning: (Record<Mode, string> & { set(flags: string): void }) | undefined;
let current: Mode = 'usual';

function switchTo(mode: Mode): void {
  if (mode !== current) tuning?.set(tuning[mode]);
  current = mode;
}

/** V8 takes compiled code only under the flags that it was made with, so this runs `work` under the one set or the other. */
export function underFlags<Result>(mode: Mode, work: () => Result): Result {
  const before = current;
  switchTo(mode);
  try {
    return work();
  } finally {
    switchTo(before);
  }
}

/** The flags hold for the whole process, and a thread loads Node's modules for itself as it starts. */
function pauseWhileThreadsStart(): void {
  let starting = 0;
  subscribe('worker_threads', (message) => {
    starting++;
    switchTo('usual');
    (message as { worker: NodeJS.EventEmitter }).worker.once('online', () => --starting || switchTo('tuned'));
  });
}

/**
 * Delays optimizing, and returns the flags that it has set. On the command line, tests would see them and hand them to
 * threads, which refuse them.
 */
export function tuneOptimizer(): readonly string[] {
  const settings = SETTINGS[MAJOR];
  if (settings && !tuning && !process.execArgv.some((given) => ABOUT_OPTIMIZING.test(given))) {
    tuning = {
      set: (load('node:v8') as typeof import('node:v8')).setFlagsFromString,
      usual: [...settings.map(([flag, usual]) => `${flag}=${usual}`), '--parallel-scavenge'].join(' '),
      // With a process on every core, helper threads for the young generation only add their coordination to its cost.
      tuned: [...settings.map(([flag, , tuned]) => `${flag}=${tuned}`), '--no-parallel-scavenge'].join(' '),
    };
    aroundBuiltinLoading((proceed) => underFlags('usual', proceed));
    pauseWhileThreadsStart();
    switchTo('tuned');
  }
  return tuning ? [tuning.tuned] : [];
}
