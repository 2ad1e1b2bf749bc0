// A worker thread, such as that of a loader, has a probe of its own, which writes to a file that the main one reads.
import fs from 'node:fs';
import { writeLine } from '../../../host/channel.js';
import type { Sighting, Sink } from './access.js';
import type { ProbeOrder } from './path-tracker.js';

const { existsSync, readFileSync } = fs;
const { parse } = JSON;

const logOf = ({ scratch }: ProbeOrder): string => `${scratch}-inputs-of-threads`;

/** A thread can't tell where one test file ends, so it repeats what a later one may need again. */
export function threadSink(order: ProbeOrder, isLasting: (sighting: Sighting) => boolean): Sink {
  const log = fs.openSync(logOf(order), 'a');
  const sent = new Set<Sighting>();
  return (sighting) => {
    if (sent.has(sighting)) return;
    if (isLasting(sighting)) sent.add(sighting);
    writeLine(log, sighting);
  };
}

/** Gives a function that returns what the threads have seen since its last call. */
export function threadReader(order: ProbeOrder): () => Sighting[] {
  let offset = 0;
  return () => {
    if (!existsSync(logOf(order))) return [];
    const bytes = readFileSync(logOf(order));
    const end = bytes.lastIndexOf(0x0a) + 1;
    const lines = bytes.toString('utf8', offset, end).split('\n').slice(0, -1);
    offset = end;
    return lines.map((line) => parse(line) as Sighting);
  };
}
