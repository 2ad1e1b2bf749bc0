// How the process ends once its last hooks have run.
import { describeLeak, findOpenHandles, type OpenHandle } from '../../../host/leaks.js';
import { exit, setTimeout } from '../../../host/natives.js';
import { originOf } from './origins.js';
import type { ResultSender } from './results.js';

function reportLeaks(results: ResultSender): void {
  const byFile = new Map<string, OpenHandle[]>();
  for (const handle of findOpenHandles()) {
    const origin = handle.resource && originOf(handle.resource);
    const file = origin === results.current || results.isEarlier(origin) ? origin : results.lastPassedFile;
    byFile.set(file, [...(byFile.get(file) ?? []), handle]);
  }
  if (byFile.size === 0) byFile.set(results.lastPassedFile, []);
  for (const [file, handles] of byFile) results.note('leak', describeLeak(handles), file);
}

/** Lets the event loop drain, so that a late error still counts. With no `leakTimeoutMs`, it exits at once. */
export function exitWhenDrained(results: ResultSender, leakTimeoutMs: number | undefined): void {
  // Mocha takes no notice of an exit code that a test has set, as tests of command lines do.
  process.exitCode = undefined;
  if (leakTimeoutMs === undefined) exit();
  process.once('beforeExit', () => process.on('exit', () => (process.exitCode = 0)));
  setTimeout(() => {
    reportLeaks(results);
    exit();
  }, leakTimeoutMs).unref();
}
