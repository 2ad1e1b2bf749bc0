// V8's optimizing compiler takes a fifth of a suite's CPU time, much of it for code that is soon evicted or never
// runs hot again, so it is told to wait longer. That costs a hot function some milliseconds. Less inlining would save
// more, but makes numeric loops four times as slow, which could cost a test its time limit.
import { load } from '../natives.js';

/**
 * The flag that delays optimizing, by Node's major version. V8 renames flags, and warns of one that it doesn't know.
 */
const WAIT_LONGER: Readonly<Record<number, string>> = {
  20: '--ticks-before-optimization=100',
  22: '--invocation-count-for-turbofan=60000',
  24: '--invocation-count-for-turbofan=60000',
};

/** Flags that show that the user cares how V8 optimizes. */
const ABOUT_OPTIMIZING =
  /^--(no.?)?(allow.natives|(trace.(de)?|always.)?opt$|turbo|maglev|ticks.before|invocation.count)/;

/**
 * Delays optimizing, and returns the flags that it has set. Only a shared process gains, since under changed flags Node
 * compiles its own modules anew. On the command line, tests would see the flag and hand it to threads, which refuse it.
 */
export function tuneOptimizer(): readonly string[] {
  const flag = WAIT_LONGER[Number.parseInt(process.versions.node, 10)];
  if (!flag || process.execArgv.some((given) => ABOUT_OPTIMIZING.test(given))) return [];
  (load('node:v8') as typeof import('node:v8')).setFlagsFromString(flag);
  return [flag];
}
