// For the tests of Jest and Vitest, which have a module system and coverage of their own.

/** Its `return`s are on lines 6, 8 and 9, below lines that a transform drops. */
export const SIGN_TS = `export interface Signed {
  readonly value: number;
}
export function sign(n: number): number {
  if (n > 0)
    return 1;
  if (n < 0)
    return -1;
  return 0;
}
`;

/** From an lcov report, the count of each line of each source. */
export function coveredLines(lcov) {
  const counts = (record) => [...record.matchAll(/^DA:(\d+),(\d+)/gm)].map(([, line, count]) => [line, Number(count)]);
  const records = lcov.split('SF:').slice(1);
  return Object.fromEntries(records.map((record) => [record.split('\n', 1)[0], Object.fromEntries(counts(record))]));
}

/** Edits files of a committed sandbox, and gives the first letters of the test files that `--changed` then lists. */
export async function affectedBy(box, files) {
  box.write(files);
  const { stdout } = await box.start(['list', '--changed']).ended;
  box.git('stash', '--include-untracked');
  return (stdout.match(/(?<=^test\/)\w(?=\.test)/gm) ?? []).sort().join('');
}

export function commitAll(box) {
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Start']]) box.git(...args);
}

export const named = (file) => file.tests.map((one) => `${one.name.join(' > ')}: ${one.outcome}`);
