// How the process ends once its last hooks have run.
import { describeLeak, findOpenHandles, type OpenHandle } from '../../../host/leaks.js';
import { originOf } from './origins.js';
import type { Verdicts } from './results.js';

// Tests may stub either.
const { setTimeout } = globalThis;
const exit = process.exit.bind(process);

function reportLeaks(verdicts: Verdicts): void {
  const byFile = new Map<string, OpenHandle[]>();
  for (const holder of findOpenHandles()) {
    const origin = holder.resource && originOf(holder.resource);
    const file = origin === verdicts.current || verdicts.isEarlier(origin) ? origin : verdicts.lastPassed;
    byFile.set(file, [...(byFile.get(file) ?? []), holder]);
  }
  if (byFile.size === 0) byFile.set(verdicts.lastPassed, []);
  for (const [file, holders] of byFile) verdicts.note('leak', describeLeak(holders), file);
}

/** Lets the event loop drain, so that a late error still counts. With no `leakTimeoutMs`, it exits at once. */
export function windDown(verdicts: Verdicts, leakTimeoutMs: number | undefined): void {
  // Mocha takes no notice of an exit code that a test has set, as tests of command lines do.
  process.exitCode = undefined;
  if (leakTimeoutMs === undefined) exit();
  setTimeout(() => {
    reportLeaks(verdicts);
    exit();
  }, leakTimeoutMs).unref();
}
