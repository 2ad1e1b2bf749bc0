import fs from 'node:fs';
import path from 'node:path';
import { Collector } from '#src/features/coverage/collector.js';
import { resolveSettings } from '#src/features/coverage/settings.js';

/** Its `return`s on lines 3, 6 and 8 need one call each, and that on line 11 is never reached. */
export const SIGN = `function sign(n) {
  if (n > 0) {
    return 'positive';
  }
  if (n < 0) {
    return 'negative';
  }
  return 'zero';
}
function unused() {
  return 'never';
}
module.exports = { sign, unused };
`;
export const SIGN_ESM = SIGN.replace('module.exports =', 'export');

/** An LCOV file as the hits of each line, by path. */
export function lineHits(lcov) {
  const records = lcov.split('end_of_record').filter((record) => record.includes('SF:'));
  const hits = (record) => [...record.matchAll(/^DA:(\d+),(-?\d+)/gm)].map(([, line, count]) => [line, Number(count)]);
  return Object.fromEntries(records.map((record) => [/^SF:(.*)$/m.exec(record)[1], Object.fromEntries(hits(record))]));
}

/** The hits of the four `return`s of SIGN, which starts `below` lines down. */
export const returns = (hits, below = 0) => [3, 6, 8, 11].map((line) => hits?.[line + below]);

const OPTIONS = { include: [], exclude: [], all: false, perFile: false, thresholds: {}, driver: 'ast' };

/** The settings of a run in a sandbox. */
export function settingsIn(box, options = {}, config = {}, plan = undefined) {
  const folder = fs.mkdtempSync(path.join(box.home, 'scratch-'));
  return resolveSettings({ root: box.root, coverage: { ...OPTIONS, ...options }, ...config }, folder, plan);
}

export const collectorIn = async (box, options, config) => new Collector(await settingsIn(box, options, config));

let artifacts = 0;

export function artifact(box, kind, data) {
  const file = `../artifact-${++artifacts}.json`;
  box.write({ [file]: data });
  return { kind, path: box.path(file) };
}

export const finish = (collector, run) =>
  collector.finish({ tests: [], screen: { columns: 100, colors: false }, ...run });
