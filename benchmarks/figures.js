export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

export const seconds = (value) => (value < 1 ? `${Math.round(value * 1000)} ms` : `${value.toFixed(1)} s`);
export const times = (ratio) => `${ratio.toFixed(2)}×`;
export const percent = (share) => `${(share * 100).toFixed(1)}%`;
export const megabytes = (value) => `${Math.round(value)} MB`;

/** Runs the contenders in turn, round after round, so that a machine's drift hits all alike. Gives each one's runs. */
export async function alternate(rounds, contenders) {
  const runs = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, run] of Object.entries(contenders)) runs[name].push(await run());
  }
  return runs;
}

export const medianOf = (runs, field = 'seconds') => median(runs.map((run) => run[field]));

/** A time means nothing unless the tests that ran are the same. */
export function checkCounts(title, runs) {
  const counts = Object.entries(runs).map(([name, all]) => [name, [...new Set(all.map((run) => run.counts))]]);
  if (new Set(counts.flatMap(([, seen]) => seen)).size === 1) return counts[0][1][0];
  throw new Error(
    `The counts differ on ${title}:\n${counts.map(([name, seen]) => `  ${name}: ${seen.join('; ')}`).join('\n')}`,
  );
}
