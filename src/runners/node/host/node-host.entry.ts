import { underFlags } from '../../../host/compiling/optimizer.js';
import { afterProcessEvent } from '../../../host/process-events.js';
import { Session } from '../../../host/session.js';
import { hideInternals, withdrawInternals } from '../../../host/sharing/internals.js';
import type { NodeSettings } from '../protocol.js';
import { NodeHost } from './host.js';

/** The flag that quietens Node's own reporter. A process that a test forks must not inherit it. */
const QUIET = '--test-reporter=dot';

const session = Session.open<NodeSettings>();
if (session) process.execArgv = process.execArgv.filter((flag) => flag !== QUIET);
if (session) hideInternals();
if (session && !session.order.shared) withdrawInternals();
session?.startProbes('coverage');
session?.cacheCode();
// The inputs probe starts last: every run has it, so its own code should come from the cache.
session?.startProbes('inputs');
const host = session && new NodeHost(session);

export function main(saveCode: () => void): void {
  const { codeCache, coverage, shared } = session?.order ?? {};
  // Code that was made under coverage holds counters, and a shared process may never get the usual flags back.
  if (codeCache && !coverage && !shared) afterProcessEvent('exit', () => underFlags('usual', saveCode));
  host?.start();
}
