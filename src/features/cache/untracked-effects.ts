import type { Doubt } from './protocol.js';

const DEEDS: Readonly<Record<Doubt, string>> = {
  subprocess: 'starts a subprocess',
  network: 'connects to a server that it did not start',
  thread: 'starts a thread that cannot be followed',
  native: 'loads native code',
  unknown: 'does something that cannot be recorded',
};

/** Completes a sentence about a test file. */
export function describeDoubt(doubt: Doubt): string {
  return DEEDS[doubt] ?? DEEDS.unknown;
}
