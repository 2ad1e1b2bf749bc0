import { Session } from '../../../host/session.js';
import { hideInternals } from '../../../host/sharing/internals.js';
import type { TapSettings } from '../protocol.js';
import { TapHost } from './host.js';

const session = Session.open<TapSettings>();
/** The parent passes --expose-internals only where a file may be followed by another. */
const canShare = session?.order.shared === true && process.execArgv.includes('--expose-internals');
if (canShare) hideInternals();
session?.startProbes('coverage', 'inputs');
const host = session && new TapHost(session);

export function main(): void {
  host?.start(canShare);
}
