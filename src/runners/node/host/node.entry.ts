import { Session } from '../../../host/session.js';
import { hideInternals } from '../../../host/sharing/internals.js';
import type { NodeSettings } from '../protocol.js';
import { NodeHost } from './host.js';

/** The adapter adds this to quieten Node's own reporter. A process that a test forks should have its own. */
const QUIET = '--test-reporter=dot';

function open(): NodeHost | undefined {
  const session = Session.open<NodeSettings>();
  if (!session) return undefined;
  process.execArgv = process.execArgv.filter((flag) => flag !== QUIET);
  if (session.order.shared) hideInternals();
  session.startProbes('coverage');
  session.cacheCode();
  // Every run has this probe, so its own code should come from the cache.
  session.startProbes('inputs');
  return new NodeHost(session);
}

const host = open();

export function main(): void {
  host?.start();
}
