import fs from 'node:fs';
import type { FileResult } from '../../core/results.js';
import { compareText } from '../../core/summary.js';
import { decodeText } from '../../core/text.js';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { writeAtomically } from '../../storage/atomic-write.js';
import * as is from '../../storage/shape.js';
import { keyOf, type Timings } from './split.js';

const FORMAT = 'paralane-timings';
const VERSION = 1;
const MOST_BYTES = 64 * 1024 ** 2;
/** The cap on one duration, which keeps any sum of them an exact integer. */
const LONGEST_MS = 7 * 24 * 3600 * 1000;

function unusable(file: string, why: string, hint = 'paralane merge --timings=FILE writes a new one.'): UsageError {
  return new UsageError(`The timings file ${file} ${why}.`, { hint });
}

function readJson(file: string): { format?: unknown; version?: unknown; files?: unknown } | undefined {
  let text: string;
  try {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (!stats) return undefined;
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > MOST_BYTES) throw new Error(`it is past the limit of ${MOST_BYTES / 1024 ** 2} MiB`);
    text = decodeText(fs.readFileSync(file));
  } catch (error) {
    throw unusable(file, `can't be read: ${messageOf(error)}`);
  }
  try {
    return JSON.parse(text) ?? {};
  } catch {
    throw unusable(file, text.trim() ? 'is not valid JSON' : 'is empty');
  }
}

/** Returns `undefined` if the file doesn't exist, as before the first merge. */
export function readTimings(file: string): Timings | undefined {
  const json = readJson(file);
  if (!json) return undefined;
  const { format, version, files } = json;
  // The check of the format also rejects .paralane/timings.json, which differs on every machine.
  if (format !== FORMAT) throw unusable(file, 'was not written by paralane merge');
  if (version !== VERSION) {
    const why = `has format ${JSON.stringify(version)}, and this paralane reads format ${VERSION}`;
    throw unusable(file, why, 'Use the same version of paralane everywhere, or delete the file.');
  }
  if (!is.isRecord(files)) throw unusable(file, 'lists no files');
  return new Map(
    Object.entries(files).map(([id, ms]) => {
      if (is.number(ms) && ms >= 0 && ms <= LONGEST_MS) return [keyOf(id), Math.round(ms)];
      throw unusable(file, `has no number of milliseconds for ${JSON.stringify(id)}`);
    }),
  );
}

/** A file that did not run this time keeps its earlier duration, unless it `isGone`. */
export function writeTimings(file: string, results: readonly FileResult[], isGone: (id: string) => boolean): void {
  const planned = new Set(results.map(({ id }) => keyOf(id)));
  const timings = new Map<string, number>();
  try {
    for (const [id, ms] of readTimings(file) ?? []) if (planned.has(id) || !isGone(id)) timings.set(id, ms);
  } catch {
    // A damaged file is replaced.
  }
  for (const { id, outcome, attempts, cached, durationMs } of results) {
    if (attempts === 0 || cached || outcome === 'not-run') continue;
    timings.set(keyOf(id), Math.min(LONGEST_MS, Math.max(0, Math.round(durationMs))));
  }
  const files = Object.fromEntries([...timings].sort(([a], [b]) => compareText(a, b)));
  writeAtomically(file, `${JSON.stringify({ format: FORMAT, version: VERSION, files }, null, 2)}\n`);
}
