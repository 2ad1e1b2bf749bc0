import path from 'node:path';
import { placeholderToRoot, type Rewrite, rewriteResult, shiftResult } from '../../core/relocate.js';
import type { FileResult } from '../../core/results.js';
import { UsageError } from '../../core/usage-error.js';
import { type Blob, type BlobBody, unusable } from './blob.js';
import { shardName } from './find-blobs.js';
import { planDigest } from './fingerprint.js';
import { keyOf } from './split.js';

function leavesProject(file: string): boolean {
  return path.win32.isAbsolute(file) || /^[a-z]:|\0/i.test(file) || file.split(/[\\/]/).includes('..');
}

/** The results of a run's shards, joined one blob at a time. Every planned file is in it once, or it throws. */
export class MergedResults {
  readonly results: FileResult[] = [];
  readonly problems: string[] = [];
  /** What the shards left out of the test script. */
  leftOut: readonly string[] | undefined;
  /** The pattern for test names that the shards ran with. */
  filter: string | undefined;
  mayBeEmpty = false;
  startedAt = Date.now();
  /** The duration of the longest shard. */
  durationMs = 0;
  /** The highest pipeline number so far. Each shard's pipelines are numbered on from it. */
  pipelines = 0;
  /** The blob of each file, by its key. */
  readonly #owners = new Map<string, Blob>();
  readonly #toLocalPaths: Rewrite;

  constructor(root: string) {
    this.#toLocalPaths = placeholderToRoot(root);
  }

  add(blob: Blob, body: BlobBody): void {
    this.#checkFiles(blob, body);
    const by = { pipelines: this.pipelines, ms: 0 };
    for (const stored of body.results) {
      const result = shiftResult(rewriteResult(stored, this.#toLocalPaths), by);
      this.results.push(result);
      for (const { pipeline } of [result, ...result.earlier]) this.pipelines = Math.max(this.pipelines, pipeline);
    }
    const shard = `Shard ${shardName(blob)}`;
    if (body.interrupted) this.problems.push(`${shard} was interrupted by ${body.interrupted}.`);
    for (const problem of body.problems) this.problems.push(`${shard}: ${this.#toLocalPaths(problem)}`);
    if (body.leftOut) this.leftOut = [...new Set([...(this.leftOut ?? []), ...body.leftOut])];
    this.filter ??= body.filter;
    this.mayBeEmpty ||= body.mayBeEmpty;
    this.startedAt = Math.min(this.startedAt, body.startedAt);
    this.durationMs = Math.max(this.durationMs, body.durationMs);
  }

  /** Checks that the files add up to the plan. Call it after the last `add`, with any of the blobs. */
  checkComplete({ plan }: Blob): void {
    if (planDigest([...this.#owners.keys()]) === plan) return;
    throw new UsageError('The blobs do not add up to the plan that they name.', { hint: 'Run all shards again.' });
  }

  #checkFiles(blob: Blob, { assigned, passedOver, results }: BlobBody): void {
    for (const id of assigned) {
      const owner = this.#owners.get(keyOf(id));
      if (owner) throw unusable(blob.name, `has ${JSON.stringify(id)}, which ${owner.name} has too`);
      this.#owners.set(keyOf(id), blob);
    }
    const unanswered = new Set(assigned);
    for (const id of [...results.map((result) => result.id), ...passedOver]) {
      if (!unanswered.delete(id))
        throw unusable(blob.name, `has a result for ${JSON.stringify(id)} that it should not have`);
    }
    for (const id of unanswered) throw unusable(blob.name, `has no result for ${JSON.stringify(id)}`);
    for (const { path: file } of results.filter((result) => leavesProject(result.path))) {
      const hint = 'Shards can run only test files below the project root.';
      throw unusable(blob.name, `names ${JSON.stringify(file)}, which is outside the project`, hint);
    }
  }
}
