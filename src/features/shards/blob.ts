// A blob is one line of JSON, the header, and then the gzipped JSON of its body. Headers alone tell whether a set of
// blobs is whole, so nothing is unpacked before that is known.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import zlib from 'node:zlib';
import type { FileResult } from '../../core/results.js';
import type { Interruption } from '../../core/summary.js';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { writeAtomically } from '../../storage/atomic-write.js';
import { fileResult } from '../../storage/result-shape.js';
import * as is from '../../storage/shape.js';

const FORMAT = 'paralane-blob';
const VERSION = 1;
const MAGIC = `{"format":"${FORMAT}",`;
const MOST_HEADER_BYTES = 4096;
const MOST_BYTES = 256 * 1024 ** 2;
const LIMIT = `the limit of ${MOST_BYTES / 1024 ** 2} MiB`;

/** What all shards of one run have in common, as digests. */
export interface RunFingerprint {
  /** The ids of all files of the whole run. */
  readonly plan: string;
  /** The options that choose tests within a file. */
  readonly options: string;
  /** Which file goes to which shard. */
  readonly split: string;
  /** The content of the test files. */
  readonly tests: string;
  /** The content of the code that git tracks. */
  readonly sources?: string;
  /** What coverage measures. Absent where the blob holds none. */
  readonly measuring?: string;
}

export interface BlobLabel extends RunFingerprint {
  readonly index: number;
  readonly count: number;
}

export interface BlobBody {
  /** The ids of the shard's files. */
  readonly assigned: readonly string[];
  /** The assigned files that `--changed` or `--failed` left out. Each of the others has a result. */
  readonly passedOver: readonly string[];
  readonly results: readonly FileResult[];
  readonly problems: readonly string[];
  readonly leftOut?: readonly string[];
  readonly interrupted?: Interruption;
  /** The pattern for test names. */
  readonly filter?: string;
  /** Whether the whole run may pass with no test run. */
  readonly mayBeEmpty: boolean;
  readonly startedAt: number;
  readonly durationMs: number;
  readonly coverage?: unknown;
}

interface Header extends BlobLabel {
  readonly packedBytes: number;
  readonly unpackedBytes: number;
  /** A SHA-256 of the label and the packed body. */
  readonly checksum: string;
}

export interface Blob extends Header {
  readonly file: string;
  /** The path as messages show it. */
  readonly name: string;
  readonly headerBytes: number;
}

const header = is.object<Header>({
  ...{ plan: is.string, options: is.string, split: is.string, tests: is.string, sources: is.optional(is.string) },
  ...{ index: is.integer(1, 999_999), count: is.integer(1, 999_999), measuring: is.optional(is.string) },
  ...{ packedBytes: is.integer(1), unpackedBytes: is.integer(1), checksum: is.string },
});

const body = is.object<BlobBody>({
  assigned: is.array(is.string),
  passedOver: is.array(is.string),
  results: is.array(fileResult),
  problems: is.array(is.string),
  leftOut: is.optional(is.array(is.string)),
  interrupted: is.optional(is.oneOf('SIGINT', 'SIGTERM', 'SIGHUP', 'SIGPIPE')),
  filter: is.optional(is.string),
  mayBeEmpty: is.boolean,
  startedAt: is.integer(0, 2 ** 46),
  durationMs: is.number,
  coverage: is.anything,
});

function checksumOf(label: BlobLabel, packed: Uint8Array): string {
  const { index, count, plan, options, split, tests, sources, measuring } = label;
  const fields = JSON.stringify([index, count, plan, options, split, tests, sources, measuring]);
  return createHash('sha256').update(fields).update(packed).digest('hex');
}

export function writeBlob(file: string, label: BlobLabel, content: BlobBody): void {
  const json = Buffer.from(JSON.stringify(content));
  if (json.length > MOST_BYTES) throw new Error(`it would be past ${LIMIT}, so use more shards`);
  const packed = zlib.gzipSync(json);
  const sizes = { packedBytes: packed.length, unpackedBytes: json.length, checksum: checksumOf(label, packed) };
  const line = `${JSON.stringify({ format: FORMAT, version: VERSION, ...label, ...sizes })}\n`;
  writeAtomically(file, Buffer.concat([Buffer.from(line), packed]));
}

function readBytes(file: string, position: number, length: number): Buffer {
  const descriptor = fs.openSync(file, 'r');
  try {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, length, position));
  } finally {
    fs.closeSync(descriptor);
  }
}

export function startsLikeBlob(file: string): boolean {
  try {
    return fs.statSync(file).isFile() && readBytes(file, 0, MAGIC.length).toString() === MAGIC;
  } catch {
    return false;
  }
}

export function unusable(name: string, why: string, hint = 'Fetch it again, or run its shard again.'): UsageError {
  return new UsageError(`The blob ${name} ${why}.`, { hint });
}

function readStart(file: string, name: string): { size: number; start: Buffer } {
  try {
    const stats = fs.statSync(file);
    if (!stats.isFile()) throw new Error('it is not a regular file');
    return { size: stats.size, start: readBytes(file, 0, MOST_HEADER_BYTES) };
  } catch (error) {
    throw unusable(name, `can't be read: ${messageOf(error)}`);
  }
}

export function openBlob(file: string, name: string): Blob {
  const { size, start } = readStart(file, name);
  if (size > MOST_BYTES) throw unusable(name, `is too large: it is past ${LIMIT}`, 'Split the run into more shards.');
  if (!MAGIC.startsWith(start.toString('utf8', 0, MAGIC.length))) {
    throw new UsageError(`${name} is not a blob.`, { hint: 'paralane --shard=1/2 --blob=FILE writes one.' });
  }
  const headerBytes = start.indexOf('\n') + 1;
  if (headerBytes === 0) throw unusable(name, size < MOST_HEADER_BYTES ? 'is cut off' : 'is damaged');
  const line = start.toString('utf8', 0, headerBytes);
  const version = is.parseAs(is.object<{ version: number }>({ version: is.number }), line)?.version;
  if (version !== undefined && version !== VERSION) {
    const why = `has format ${version}, and this paralane reads format ${VERSION}`;
    throw unusable(name, why, 'Use the same version of paralane everywhere.');
  }
  const read = version === VERSION ? is.parseAs(header, line) : undefined;
  if (!read || read.index > read.count || size > headerBytes + read.packedBytes) throw unusable(name, 'is damaged');
  if (size < headerBytes + read.packedBytes) throw unusable(name, `of shard ${read.index}/${read.count} is cut off`);
  if (read.unpackedBytes > MOST_BYTES) {
    throw unusable(name, `is too large: unpacked, it is past ${LIMIT}`, 'Split the run into more shards.');
  }
  return { ...read, file, name, headerBytes };
}

function unpack(packed: Buffer, maxOutputLength: number): string {
  try {
    return zlib.gunzipSync(packed, { maxOutputLength }).toString();
  } catch {
    return '';
  }
}

export function readBody(blob: Blob): BlobBody {
  const packed = readBytes(blob.file, blob.headerBytes, blob.packedBytes);
  const isIntact = checksumOf(blob, packed) === blob.checksum;
  const content = isIntact ? is.parseAs(body, unpack(packed, blob.unpackedBytes)) : undefined;
  if (!content || (blob.measuring === undefined) !== (content.coverage === undefined))
    throw unusable(blob.name, 'is damaged');
  return content;
}

/** The `measuring` of a shard that has coverage only because it stands in for a script that measures it. */
export const WHOLE_SCRIPT = 'whole script';
