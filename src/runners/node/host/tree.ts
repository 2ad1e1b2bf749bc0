// The tests of node:test as Node holds them. None of these fields is documented; roots.ts probes them.
import type { EventEmitter } from 'node:events';

export interface NodeTest {
  readonly name: string;
  readonly parent: NodeTest | null;
  readonly subtests: readonly NodeTest[];
  readonly reportedType?: string;
  readonly loc?: { readonly file?: string };
  readonly hooks: Readonly<Record<'before' | 'after' | 'beforeEach' | 'afterEach', readonly NodeTest[]>>;
  readonly startTime: bigint | null;
  /** The test's result has been reported. */
  readonly finished: boolean;
  readonly passed: boolean;
  readonly skipped: boolean;
  readonly isTodo: boolean;
  readonly buildPhaseFinished?: boolean;
  readonly error: unknown;
  fn: unknown;
}

export interface Root extends NodeTest {
  readonly reporter: EventEmitter & { push(event: unknown): boolean };
  /** The root has closed, as it does when the event loop drains. */
  readonly reported?: boolean;
  readonly diagnostics: readonly string[];
  readonly harness: {
    teardown(now: true): Promise<void>;
    /** Only Node 20 has these two fields. */
    allowTestsToRun?: boolean;
    bootstrapComplete?: boolean;
    /** Only Node 22 and later have the remaining fields. */
    config?: { readonly only?: boolean; readonly randomize?: boolean; readonly randomSeed?: number };
    isFilteringByOnly?: boolean;
    isFilteringByName?: boolean;
    bootstrapPromise?: Promise<unknown> | null;
    snapshotManager?: unknown;
  };
  timeout: number | null;
  entryFile?: string;
  createSubtest(...args: unknown[]): unknown;
  createHook(name: string, fn: unknown, options: object): unknown;
  processPendingSubtests(): unknown;
}

const hasVerdict = (test: NodeTest): boolean => test.passed || test.error !== null;

export const isSuite = (test: NodeTest): boolean => test.reportedType === 'suite';

/** Whether some test here has no verdict yet. One whose `after` hooks still run has its verdict. */
export function hasOpenTest(parent: NodeTest): boolean {
  return parent.subtests.some(
    (test) => !test.finished && (hasOpenTest(test) || !(isSuite(test) ? test.buildPhaseFinished : hasVerdict(test))),
  );
}

const isRunning = (hook: NodeTest): boolean => hook.startTime !== null && !hasVerdict(hook);

const topHooks = (root: Root): NodeTest[] => [...root.hooks.before, ...root.hooks.after];

export const hasOpenHook = (root: Root): boolean => topHooks(root).some(isRunning);

/** The error of a top-level hook. Node reports that of a `before` only through the tests that follow it. */
export const hookFailure = (root: Root): unknown => topHooks(root).find((hook) => hook.error)?.error;

/** Whether any test or hook is running or waiting to run. */
export function isBusy(root: Root): boolean {
  return root.subtests.some((test) => !test.finished) || hasOpenHook(root);
}

/** The tests and suites that have a verdict which Node has not reported, the innermost first. */
export function unreported(parent: NodeTest): NodeTest[] {
  return parent.subtests
    .filter((test) => !test.finished)
    .flatMap((test) => [...unreported(test), ...(hasVerdict(test) ? [test] : [])]);
}

export function nameOf(test: NodeTest): string[] {
  return test.parent ? [...nameOf(test.parent), test.name] : [];
}

const doNothing = (): void => {};

/** Node keeps every test object for the life of the process, and through its function all that its file has loaded. */
export function releaseFunctions(test: NodeTest): void {
  test.fn = doNothing;
  const { before, after, beforeEach, afterEach } = test.hooks;
  for (const hook of [...before, ...after, ...beforeEach, ...afterEach]) hook.fn = doNothing;
  test.subtests.forEach(releaseFunctions);
}

/** The files whose code registered the top-level tests and hooks. */
export function registeringFiles(root: Root): string[] {
  const registered = [root.subtests, ...Object.values(root.hooks)].flat();
  return [...new Set(registered.flatMap((test) => test.loc?.file ?? []))];
}
