// A worker thread, such as that of a loader, has a probe of its own, which writes to a file that the main one reads.
import fs from 'node:fs';
import { writeLine } from '../../../host/channel.js';
import type { AccessSink, InputAccess } from './access.js';
import type { ProbeSettings } from './path-tracker.js';

const { existsSync, readFileSync } = fs;
const { parse } = JSON;

const logOf = ({ scratch }: ProbeSettings): string => `${scratch}-inputs-of-threads`;

/** A thread can't tell where a test file ends, so it repeats the accesses that a later file may need again. */
export function threadSink(order: ProbeSettings, isLasting: (access: InputAccess) => boolean): AccessSink {
  const log = fs.openSync(logOf(order), 'a');
  const sent = new Set<InputAccess>();
  return (access) => {
    if (sent.has(access)) return;
    if (isLasting(access)) sent.add(access);
    writeLine(log, access);
  };
}

/** Returns a function that reads the accesses of threads since its last call. */
export function threadReader(order: ProbeSettings): () => InputAccess[] {
  let offset = 0;
  return () => {
    if (!existsSync(logOf(order))) return [];
    const bytes = readFileSync(logOf(order));
    const end = bytes.lastIndexOf(0x0a) + 1;
    const lines = bytes.toString('utf8', offset, end).split('\n').slice(0, -1);
    offset = end;
    return lines.map((line) => parse(line) as InputAccess);
  };
}
