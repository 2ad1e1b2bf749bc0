import fs from 'node:fs';
import { writeLine } from '../../../host/channel.js';
import type { LedgerEntry } from '../protocol.js';

/** Opens the file at once, since tests may stub `fs`. */
export function openLedger(path: string): (entry: LedgerEntry) => void {
  const fd = fs.openSync(path, 'a');
  return (entry) => writeLine(fd, entry);
}
