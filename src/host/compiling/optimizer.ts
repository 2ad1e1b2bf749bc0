// V8's optimizing compiler takes a fifth of a suite's CPU time, much of it for code that is soon evicted or never
// runs hot again, so it is told to wait longer. That costs a hot function some milliseconds. Less inlining would save
// more, but makes numeric loops four times as slow, which could cost a test its time limit.
import { createRequire } from 'node:module';

/** By the major version of Node. V8 renames its flags, and complains aloud of one that it doesn't know. */
const WAIT_LONGER: Readonly<Record<number, string>> = {
  20: '--ticks-before-optimization=100',
  22: '--invocation-count-for-turbofan=60000',
  24: '--invocation-count-for-turbofan=60000',
};

/** Whoever gives one of these cares how V8 optimizes. */
const ABOUT_OPTIMIZING =
  /^--(no.?)?(allow.natives|(trace.(de)?|always.)?opt$|turbo|maglev|ticks.before|invocation.count)/;

/**
 * Only a process that serves many files gains: under changed flags, Node compiles its own modules anew. On the command
 * line, tests would see the flag and hand it to threads, which refuse it. Gives the flags that it has set.
 */
export function tuneOptimizer(): readonly string[] {
  const flag = WAIT_LONGER[Number.parseInt(process.versions.node, 10)];
  if (!flag || process.execArgv.some((given) => ABOUT_OPTIMIZING.test(given))) return [];
  (createRequire(import.meta.url)('node:v8') as typeof import('node:v8')).setFlagsFromString(flag);
  return [flag];
}
