import type { FileResult, TestResult } from './results.js';

/** A test, a suite, or a test that has subtests. */
export interface ResultNode {
  readonly name: string;
  /** Absent for a suite. */
  result?: TestResult;
  readonly children: ResultNode[];
}

/** A file's results, nested as their names say. An error outside the tests, or a skipped file, counts as a test. */
export function resultTree({ path, tests, errors, outcome, reason }: FileResult): ResultNode[] {
  const ofFile = { name: [path], durationMs: 0 };
  const results: TestResult[] = [
    ...tests,
    ...errors.map((error) => ({ ...ofFile, outcome: 'failed' as const, error })),
    ...(outcome === 'skipped' && tests.length === 0 ? [{ ...ofFile, outcome, reason }] : []),
  ];
  const top: ResultNode[] = [];
  for (const result of results) {
    let node: ResultNode | undefined;
    for (const name of result.name) {
      const siblings = node?.children ?? top;
      // A test is reported after its subtests, so one with a result gets no more.
      if (siblings.at(-1)?.name !== name || siblings.at(-1)?.result) siblings.push({ name, children: [] });
      node = siblings.at(-1);
    }
    if (node) node.result = result;
  }
  return top;
}

export const hasFailure = ({ result, children }: ResultNode): boolean =>
  result?.outcome === 'failed' || children.some(hasFailure);

export const durationOf = ({ result, children }: ResultNode): number =>
  result?.durationMs ?? children.reduce((sum, child) => sum + durationOf(child), 0);

/** An error like the one that a test threw. */
export function errorOf({ error }: Pick<TestResult, 'error'>): Error {
  return Object.assign(new Error(error?.message), { stack: error?.message }, error);
}
