// What the page's script lists. Tuples keep the page small with 50,000 tests.

export type Kind = 'passed' | 'failed' | 'flaky' | 'skipped';

/** `remark` is an error's first line, or the reason for a skip. */
export type ListedTest = readonly [name: string, kind: Kind, time: string, remark?: string];

export type ListedFile = readonly [path: string, kind: Kind, facts: string, tests: readonly ListedTest[]];
