// How even the shards of a real suite are, and how merging grows with the number of blobs.
import fs from 'node:fs';
import path from 'node:path';
import { openBlob, readBody, writeBlob } from '#src/features/shards/blob.js';
import { alternate, medianOf, megabytes, percent, seconds, times } from './figures.js';

const SHARD_COUNTS = [4, 8];
const [FEW_BLOBS, MANY_BLOBS] = [6, 64];

async function balanceRow(paralane, count, timingsFile) {
  const timings = JSON.parse(fs.readFileSync(timingsFile, 'utf8')).files;
  const all = Object.values(timings);
  const lowerBound = Math.max(...all, all.reduce((sum, ms) => sum + ms) / count);
  const longest = async (...args) => {
    let most = 0;
    for (let index = 1; index <= count; index++) {
      const { stdout } = await paralane(['list', `--shard=${index}/${count}`, ...args]);
      most = Math.max(
        most,
        stdout.split('\n').reduce((sum, file) => sum + (timings[file] ?? 0), 0),
      );
    }
    return `${seconds(most / 1000)} (+${percent(most / lowerBound - 1)})`;
  };
  const [byTime, byCount] = [await longest(`--timings=${timingsFile}`), await longest()];
  return [`Longest of ${count} shards`, byTime, `lower bound ${seconds(lowerBound / 1000)}; by count ${byCount}`];
}

/** Cuts a run's results into `count` blobs. Each gets all of its coverage, which is most of a real shard's blob. */
function cutUp(original, count, folder) {
  const blob = openBlob(original, original);
  const body = readBody(blob);
  const { plan, options, split, tests, measuring } = blob;
  for (let index = 1; index <= count; index++) {
    const results = body.results.filter((_, place) => place % count === index - 1);
    const label = { index, count, plan, options, split, tests, measuring };
    writeBlob(path.join(folder, `${index}.blob`), label, { ...body, results, assigned: results.map(({ id }) => id) });
  }
  return folder;
}

export async function measure(bench) {
  const { folder, title } = await bench.suite('fastify');
  const scratch = bench.scratch();
  const [blob, timings] = [path.join(scratch, 'all.blob'), path.join(scratch, 'timings.json')];
  const paralane = async (args) => {
    const run = await bench.time(process.execPath, [bench.bin, ...args], { cwd: folder });
    // A test with a tight timer may fail on a busy machine, which changes nothing that is measured here.
    if (run.code > 1 || run.stderr) throw new Error(`paralane ${args.join(' ')} failed:\n${run.stderr}`);
    return run;
  };
  await paralane(['coverage', '--chunk-size=auto', `--blob=${blob}`]);
  await paralane(['merge', blob, `--timings=${timings}`]);

  const rows = [];
  for (const count of SHARD_COUNTS) rows.push(await balanceRow(paralane, count, timings));

  const merging = (count) => {
    const blobs = cutUp(blob, count, bench.scratch());
    return () => paralane(['merge', blobs, `--lcov=${scratch}/lcov.info`, `--junit=${scratch}/junit.xml`]);
  };
  const { few, many } = await alternate(bench.rounds, { few: merging(FEW_BLOBS), many: merging(MANY_BLOBS) });
  const compared = (what, field, format) => {
    const [small, large] = [medianOf(few, field), medianOf(many, field)];
    const beside = `${FEW_BLOBS} blobs ${format(small)}`;
    return [`${what} to merge ${MANY_BLOBS} blobs`, `${format(large)} (${times(large / small)})`, beside];
  };
  rows.push(compared('Time', 'seconds', seconds), compared('Memory', 'peakMb', megabytes));

  return {
    title: `Shards of ${title}`,
    columns: ['Measure', 'Result', 'Beside it'],
    rows,
    notes: [
      "A shard's length is the sum of its files' recorded times. The lower bound is the longest file or an even share.",
      'The blobs are cut from one real run: each has its share of the results, and all of the coverage. The results are kept for the reports, so memory does grow with the number of tests.',
    ],
  };
}
