// From the arguments of `merge` to exactly one blob for each shard of one run.
import fs from 'node:fs';
import path from 'node:path';
import { isInside, projectPath } from '../../core/paths.js';
import { plural } from '../../core/text.js';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { type Blob, openBlob, type RunFingerprint, startsLikeBlob } from './blob.js';

const MOST_NAMED = 10;

const DIFFERENCES: Readonly<Record<keyof RunFingerprint | 'count', readonly [what: string, hint: string]>> = {
  count: ['has a different number of shards', 'Remove the blobs of earlier runs.'],
  plan: ['is from a different plan', 'Run every shard on the same commit, with the same filters, suites and groups.'],
  options: ['is from a different plan', 'Give every shard the same --filter, --bootstrap and options for the runner.'],
  tests: ['is from different sources: a test file differs', 'Run every shard on the same commit.'],
  sources: ['is from different sources', 'Run every shard on the same commit, with no local edits.'],
  measuring: [
    'measured other coverage',
    'Give every shard the same --include, --exclude, --all and --coverage-driver.',
  ],
  split: ['is from a different split of the plan', 'Give every shard the same --timings file, or none.'],
};

export const shardName = ({ index, count }: Pick<Blob, 'index' | 'count'>): string => `${index}/${count}`;

/** Searches a folder, skipping files such as reports. A blob that is skipped by mistake shows as a missing shard. */
function blobsIn(folder: string): string[] {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) return ['node_modules', '.git'].includes(entry.name) ? [] : blobsIn(file);
    const isDraft = entry.name.startsWith('.paralane-');
    return entry.name.endsWith('.blob') || (!isDraft && startsLikeBlob(file)) ? file : [];
  });
}

function filesOf(operand: string, cwd: string): string[] {
  const hint = 'Name the files that --blob wrote, or a folder that holds them.';
  const target = path.resolve(cwd, operand);
  if (!fs.existsSync(target)) throw new UsageError(`There is no blob or folder at ${operand}.`, { hint });
  if (!fs.statSync(target).isDirectory()) return [target];
  let found: string[];
  try {
    found = blobsIn(target).sort();
  } catch (error) {
    throw new UsageError(`The folder ${operand} can't be read: ${messageOf(error)}.`, { hint });
  }
  if (found.length === 0) throw new UsageError(`The folder ${operand} holds no blob.`, { hint });
  return found;
}

/** Throws if the blobs differ in `key`, and blames one that differs from the majority. */
function checkSameRun(blobs: readonly Blob[], key: keyof typeof DIFFERENCES): void {
  const groups = new Map<unknown, Blob[]>();
  for (const blob of blobs) {
    if (blob[key] !== undefined && !groups.get(blob[key])?.push(blob)) groups.set(blob[key], [blob]);
  }
  const [usual, odd] = [...groups.values()].sort((a, b) => b.length - a.length).map(([first]) => first);
  if (!usual || !odd) return;
  const [what, hint] = DIFFERENCES[key];
  const named = (blob: Blob): string => `${blob.name} (shard ${shardName(blob)})`;
  throw new UsageError(`Compared with ${named(usual)}, the blob ${named(odd)} ${what}.`, { hint });
}

function checkEachOnce(blobs: readonly Blob[]): void {
  const byIndex = new Map<number, Blob>();
  for (const blob of blobs) {
    const twin = byIndex.get(blob.index);
    if (twin) {
      throw new UsageError(`Shard ${shardName(blob)} is there twice: in ${twin.name} and in ${blob.name}.`, {
        hint: 'Keep the blob of its last run alone.',
      });
    }
    byIndex.set(blob.index, blob);
  }
  const count = blobs[0]?.count ?? 0;
  const missing = Array.from({ length: count }, (_, i) => i + 1).filter((index) => !byIndex.has(index));
  if (missing.length === 0) return;
  const names = missing.slice(0, MOST_NAMED).map((index) => shardName({ index, count }));
  if (missing.length > MOST_NAMED) names.push(`${missing.length - MOST_NAMED} more`);
  const subject = missing.length === 1 ? `Shard ${names[0]} is` : `Shards ${names.join(', ')} are`;
  throw new UsageError(`${subject} missing, so there is no verdict on the whole.`, {
    hint: `Found ${plural(blobs.length, 'blob')}. Each shard needs a --blob path of its own, kept also when it fails.`,
  });
}

/** Opens the blobs that `operands` name, checks that they are one whole run, and returns them in shard order. */
export function findBlobs(operands: readonly string[], cwd: string): Blob[] {
  const blobs = operands
    .flatMap((operand) => filesOf(operand, cwd))
    .map((file) => openBlob(file, isInside(cwd, file) ? projectPath(cwd, file) : file))
    .sort((a, b) => a.index - b.index);
  for (const key of Object.keys(DIFFERENCES)) checkSameRun(blobs, key as keyof typeof DIFFERENCES);
  checkEachOnce(blobs);
  return blobs;
}
