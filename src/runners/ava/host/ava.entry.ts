import { Session } from '../../../host/session.js';
import { hideInternals } from '../../../host/sharing/internals.js';
import { type AvaSettings, usesThreads } from '../protocol.js';
import { OwnWorker } from './own-worker.js';
import { runInThreads } from './threads.js';

const session = Session.open<AvaSettings>();
const inThreads = session && usesThreads(session.order.settings, session.order.shared);
const recordsInputs = session?.order.settings.recordsInputs;
if (session?.order.shared && !inThreads) hideInternals();
session?.startProbes('coverage');
if (!inThreads) session?.cacheCode();
if (recordsInputs && inThreads) session?.recordThreadInputs();
else if (recordsInputs) session?.startProbes('inputs');

export function main(): void {
  if (session) void (inThreads ? runInThreads(session) : new OwnWorker(session).runNextFile());
}
