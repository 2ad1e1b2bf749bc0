// Errors that nothing caught. Mocha blames whichever test is running, and it drops unhandled rejections.
import type { Runner } from './api.js';
import { originOf } from './origins.js';
import type { Verdicts } from './results.js';

function read(thrown: unknown, key: 'message' | 'stack'): string {
  try {
    return String((thrown as Error)[key]);
  } catch {
    return '';
  }
}

/** `this.skip()` throws to end its test. */
const isSkip = (thrown: unknown): boolean => /^a?sync skip; aborting execution$/.test(read(thrown, 'message'));

function toleratesRejections(): boolean {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  return /--unhandled-rejections[= ](none|warn)(?!-)/.test(flags) || process.listenerCount('unhandledRejection') > 1;
}

/** It must be called before the runner starts, which is when Mocha adds these two listeners to the process. */
export function catchStrayErrors(runner: Runner, verdicts: Verdicts, isTesting: () => boolean): void {
  const failRunningTest = runner.uncaught;
  // A connection that an earlier file opened calls back in that file's context, whoever uses it now.
  const culprit = (thrown: unknown, origin: string | undefined): string | undefined =>
    verdicts.isEarlier(origin) && !read(thrown, 'stack').includes(verdicts.current) ? origin : undefined;

  runner.uncaught = (thrown) => {
    if (isSkip(thrown)) return;
    const earlier = culprit(thrown, originOf());
    const { faults } = verdicts;
    if (!earlier && isTesting()) failRunningTest(thrown);
    if (earlier || verdicts.faults === faults) verdicts.error(thrown, earlier);
  };
  runner.unhandled = (reason, promise) => {
    if (!isSkip(reason) && !toleratesRejections()) verdicts.error(reason, culprit(reason, originOf(promise)));
  };
}
