import type { MochaSettings } from '../../protocol/mocha.js';
import { Session } from '../session.js';
import { hideInternals } from '../sharing/internals.js';
import { MochaHost } from './host.js';

const session = Session.open<MochaSettings>();
if (session?.order.settings.evicts) hideInternals();
session?.startProbes('coverage', 'inputs');
const host = session && new MochaHost(session);

export function main(): void {
  void host?.run();
}
