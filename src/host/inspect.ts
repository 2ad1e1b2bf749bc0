import type { Inspect } from '../core/protocol/records.js';
import { load } from './natives.js';
import { afterProcessEvent } from './process-events.js';

/** Has this process listen for a debugger. Node prints the address, or why it can't listen. */
export function listenForDebugger({ host, port, waits }: Inspect): void {
  const inspector = load('node:inspector') as typeof import('node:inspector');
  inspector.open(port, host);
  if (!inspector.url()) {
    if (waits) process.exit(1);
    return;
  }
  // Node would keep the process, and so the port, until the debugger lets go.
  afterProcessEvent('exit', () => inspector.close());
  if (!waits) return;
  inspector.waitForDebugger();
  // biome-ignore lint/suspicious/noDebugger: This is the break of --inspect-brk. No test has loaded yet: set breakpoints, and continue.
  debugger;
}
