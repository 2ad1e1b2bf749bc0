import type { Config } from '../config/config.js';
import { rowsWhere } from '../config/option.js';
import type { Listener } from '../core/events.js';
import { fullName, isFailure, type TestName } from '../core/results.js';
import { compareText, type RunSummary } from '../core/summary.js';
import type { TestFile } from '../core/test-file.js';
import { UsageError } from '../core/usage-error.js';
import { interruptionSignal } from '../process/signals.js';
import type { Registry, RunHooks } from '../run/hooks.js';
import { runTests } from '../run/run.js';
import type { RunPlan } from '../run/run-plan.js';
import { runnerNamed } from '../runners/registry.js';

export interface TestListing {
  readonly plan: RunPlan;
  /** By file id. A file that is missing here could not be looked into. */
  readonly tests: ReadonlyMap<string, readonly TestName[]>;
  readonly summary: RunSummary;
}

/** Has each runner load its files and select none of their tests. Setups run, since a file may need them to load. */
export async function listTests(
  given: Config,
  registry: Registry,
  onEvent: Listener,
): Promise<TestListing | undefined> {
  const reports = rowsWhere(registry.rows, ({ writes }) => writes).map((row) => [row.as, undefined]);
  const once = { retries: 0, repeat: 1, bail: undefined, wholeScript: false, updateSnapshots: false };
  const config: Config = {
    ...given,
    ...Object.fromEntries(reports),
    ...once,
    reporterModule: undefined,
    quarantine: [],
  };
  const tests = new Map<string, TestName[]>();
  let whole: RunPlan | undefined;

  const listing: RunHooks = {
    async narrow(plan) {
      whole = plan;
      const unable = plan.suites.filter(
        ({ suite }) =>
          plan.files.some((file) => file.suite === suite.name) &&
          (suite.job || !runnerNamed(suite.runner).selectsTests),
      );
      const files = plan.files.filter((file) => !unable.some(({ suite }) => suite.name === file.suite));
      const message = `${[...new Set(unable.map(({ title }) => title))].join(' and ')} can't list tests without running them.`;
      if (unable.length > 0 && files.length === 0)
        throw new UsageError(message, { hint: 'paralane list shows the files.' });
      if (unable.length > 0) onEvent({ type: 'notice', level: 'warning', message });
      return {
        ...plan,
        isPartial: true,
        suites: plan.suites.map((suite) => ({ ...suite, report: undefined })),
        files: files.map((file) => ({ ...file, selection: { kind: 'none' } })),
      };
    },
  };
  // Features choose the files, and take no other part, so that nothing is stored of this run.
  const join: Registry['join'] = async (run) => [
    ...(await registry.join(run)).map(({ history, narrow }) => ({ history, narrow })),
    listing,
  ];
  const listener: Listener = (event) => {
    if (event.type === 'file-outlined')
      tests.set(
        event.file.id,
        event.outlines.flatMap((outline) => outline.tests),
      );
    onEvent(event);
  };
  const summary = await runTests(config, { ...registry, join }, { listener, signal: interruptionSignal() });
  return whole && { plan: whole, tests, summary };
}

/** Why a listing is not complete, a sentence each. */
export function listingProblems({ files, problems }: RunSummary): string[] {
  const failed = files.filter((file) => file.outcome === 'not-run' || (isFailure(file.outcome) && file.attempts > 0));
  const causeOf = ({ tests, reason }: (typeof files)[number]): string | undefined =>
    tests.find((test) => test.error)?.error?.message.split('\n')[0] ?? reason;
  return [
    ...failed.map((file) => `${file.path} can't be listed: ${causeOf(file)}`),
    ...(failed.length > 0 ? problems : []),
  ];
}

/** A line for each test, in the order of paths. A file with no test to show has a line of its own. */
export function testLines(files: readonly TestFile[], { tests }: TestListing): string[] {
  return files
    .toSorted((a, b) => compareText(a.id, b.id))
    .flatMap(
      ({ id, path }) => (tests.get(id)?.length ? tests.get(id) : [[]])?.map((name) => fullName([path, ...name])) ?? [],
    )
    .map((line) => `${line.replace(/[\r\n]+/g, ' ')}\n`);
}
