import { Session } from '../../../host/session.js';
import type { MochaSettings } from '../protocol.js';
import { MochaHost } from './host.js';

const session = Session.open<MochaSettings>();
session?.startProbes('coverage', 'inputs');
const host = session && new MochaHost(session);

export function main(): void {
  void host?.run();
}
