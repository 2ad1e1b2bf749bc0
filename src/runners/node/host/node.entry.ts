import { Session } from '../../../host/session.js';
import { hideInternals } from '../../../host/sharing/internals.js';
import type { NodeSettings } from '../protocol.js';
import { NodeHost } from './host.js';

/** The flag that quietens Node's own reporter. A process that a test forks must not inherit it. */
const QUIET = '--test-reporter=dot';

const session = Session.open<NodeSettings>();
if (session) process.execArgv = process.execArgv.filter((flag) => flag !== QUIET);
if (session?.order.shared) hideInternals();
session?.startProbes('coverage');
session?.cacheCode();
// The inputs probe starts last: every run has it, so its own code should come from the cache.
session?.startProbes('inputs');
const host = session && new NodeHost(session);

export function main(): void {
  host?.start();
}
