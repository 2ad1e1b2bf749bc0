import fs from 'node:fs';
import path from 'node:path';
import v8 from 'node:v8';
import vm from 'node:vm';
import type { Config } from '../../config/config.js';
import { flagOf, type Option, type OptionTable, reportPaths } from '../../config/option.js';
import { isInside } from '../../core/paths.js';
import type { FileResult } from '../../core/results.js';
import type { RunSummary } from '../../core/summary.js';
import type { TestFile } from '../../core/test-file.js';
import { plural } from '../../core/text.js';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { checkOutputs } from '../../plan/outputs.js';
import { RunContext, type RunOptions } from '../../run/context.js';
import type { CoverageRun, PortableCoverage } from '../../run/coverage-run.js';
import { refuseIfNothingRan } from '../../run/nothing-ran.js';
import { conclude, openReports } from '../../run/reports.js';
import { type Blob, readBody, WHOLE_SCRIPT } from './blob.js';
import { findBlobs, shardName } from './find-blobs.js';
import { MergedResults } from './merged-results.js';
import { writeTimings } from './timings.js';

const COLLECT_AFTER_BYTES = 2 * 1024 ** 2;
let gc: (() => void) | undefined;

function checkBlobsAreSpared(config: Config, rows: OptionTable, blobs: readonly Blob[]): void {
  const inputs = new Map(blobs.map((blob) => [fs.realpathSync(blob.file), blob]));
  for (const { key, target } of reportPaths(config, rows)) {
    const blob = fs.existsSync(target) && inputs.get(fs.realpathSync(target));
    if (!blob) continue;
    throw new UsageError(`${flagOf(key)} would overwrite the blob ${blob.name}.`, {
      hint: `${flagOf(key)} takes the path of the file to write; the blobs go after that.`,
    });
  }
}

/** Coverage that only the config file asks for is left out where the shards took none. */
function wantsCoverage({ coverage }: Config, blobs: readonly Blob[]): boolean {
  const without = blobs.filter((blob) => blob.measuring === undefined);
  // Shards of `--whole-script` leave the project's thresholds to be checked here.
  if (!coverage && without.length === 0) return blobs.every((blob) => blob.measuring === WHOLE_SCRIPT);
  if (!coverage || (coverage.implied && without.length === blobs.length)) return false;
  for (const blob of without) {
    throw new UsageError(`The blob ${blob.name} (shard ${shardName(blob)}) holds no coverage.`, {
      hint: 'Run every shard as: paralane coverage --shard=I/N --blob=FILE',
    });
  }
  if (coverage.php) {
    throw new UsageError("merge can't write --php, since that holds PHP's own objects, and a blob holds only data.", {
      hint: 'Use --clover or --xml here, or give --php to each shard and join those files with phpcov.',
    });
  }
  return true;
}

/** V8 lets the heap grow far past what is live, and nearly all of a blob is garbage once it has been added. */
function collectGarbage(): void {
  v8.setFlagsFromString('--expose-gc');
  gc ??= vm.runInNewContext('gc') as () => void;
  gc();
}

async function join(run: RunContext, blobs: readonly Blob[], coverage?: CoverageRun): Promise<MergedResults> {
  const merged = new MergedResults(run.config.root);
  let garbageBytes = 0;
  for (const blob of blobs) {
    const body = readBody(blob);
    merged.add(blob, body);
    await coverage?.import(body.coverage as PortableCoverage).catch((error: unknown) => {
      const message = `The coverage in ${blob.name} (shard ${shardName(blob)}) can't be used. ${messageOf(error)}`;
      throw new UsageError(message, { hint: (error as UsageError).hint });
    });
    garbageBytes += blob.unpackedBytes;
    if (garbageBytes < COLLECT_AFTER_BYTES) continue;
    garbageBytes = 0;
    collectGarbage();
  }
  if (blobs[0]) merged.checkComplete(blobs[0]);
  return merged;
}

function asPlanned(root: string, { id, path: file, suite }: FileResult): TestFile {
  const absolutePath = path.join(root, file);
  return { id, path: file, absolutePath, suite, size: 0, locks: [], serial: false, isolate: false };
}

function storeTimings(run: RunContext, file: string, { results, filter }: MergedResults): void {
  const { root } = run.config;
  const exists = (name: string): boolean =>
    isInside(root, path.join(root, name)) && fs.existsSync(path.join(root, name));
  try {
    // A part of a file says nothing of how long the whole takes.
    const measured = filter === undefined ? results : results.map((result) => ({ ...result, attempts: 0 }));
    writeTimings(file, measured, (id) => !exists(id) && !exists(id.replace(/ \([^()]*\)$/, '')));
  } catch (error) {
    run.problems.push(`The timings could not be written: ${messageOf(error)}.`);
  }
}

/** Joins the blobs that `config.filters` names, and reports on them as if they were one run. */
export async function mergeBlobs(given: Config, rows: OptionTable, options: RunOptions): Promise<RunSummary> {
  // A shared config file may hold what is meant for the shards.
  const config = { ...given, shard: undefined, blob: undefined };
  const blobs = findBlobs(config.filters, config.cwd);
  // A run only reads the timings, but a merge writes them.
  const mergeRows: OptionTable = { ...rows, timings: { ...(rows.timings as Option), writes: 'file' } };
  checkBlobsAreSpared(config, mergeRows, blobs);
  const run = new RunContext(config, rows, options);
  let coverage: CoverageRun | undefined;
  try {
    if (wantsCoverage(config, blobs)) {
      coverage = await (await import('../coverage/coverage.js')).startCoverage(config, run);
    }
    const merged = await join(run, blobs, coverage);
    const files = merged.results.map((result) => asPlanned(config.root, result));
    checkOutputs(config, mergeRows, { files });
    const { results, filter, mayBeEmpty, startedAt, durationMs } = merged;
    if (merged.problems.length === 0 && !mayBeEmpty) refuseIfNothingRan(filter, results);

    await openReports(run);
    run.notify('info', `Merging ${plural(blobs.length, 'shard')}.`);
    run.emit({ type: 'run-started', suites: [], files, pipelines: { initial: 0, most: 0 } });
    for (const result of results) run.emit({ type: 'file-finished', result });
    if (coverage) {
      const { text, problems } = await coverage.finish(results);
      if (text) run.emit({ type: 'text', text });
      run.problems.push(...problems);
    }
    if (config.timings) storeTimings(run, config.timings, merged);
    const problems = [...merged.problems, ...run.problems];
    return await conclude(run, {
      files: [...run.results.values()],
      problems,
      leftOut: merged.leftOut,
      hints: [],
      startedAt,
      durationMs,
    });
  } finally {
    await Promise.all([coverage?.close(), run.scope.close()]);
  }
}
