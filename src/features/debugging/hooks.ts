import type { TestFile } from '../../core/test-file.js';
import { UsageError } from '../../core/usage-error.js';
import type { RunContext } from '../../run/context.js';
import type { RunHooks } from '../../run/hooks.js';
import type { PlannedSuite, RunPlan } from '../../run/run-plan.js';
import { runnerNamed } from '../../runners/registry.js';
import { callsIn, focusedLine } from './calls.js';
import { noTestAt, withLines } from './lines.js';

const selectsTests = ({ suite }: PlannedSuite): boolean =>
  !suite.job && runnerNamed(suite.runner).selectsTests === true;

/** Whether a suite's files run in a Node process that has a host of paralane's. */
const hasHost = ({ suite }: PlannedSuite): boolean =>
  !suite.job && !suite.command && !runnerNamed(suite.runner).otherLanguage;

const hasSnapshots = ({ suite, lacksSnapshots }: PlannedSuite): boolean =>
  !suite.job && !lacksSnapshots && runnerNamed(suite.runner).updateSnapshots !== undefined;

/** Refuses a flag that no suite of the run can obey, and warns if only some can. */
function checkSupport(
  run: RunContext,
  suites: readonly PlannedSuite[],
  flag: string,
  hint: string,
  can: typeof hasHost,
): void {
  const unable = suites.filter((suite) => !can(suite));
  const message = `${flag} has no effect under ${[...new Set(unable.map(({ title }) => title))].join(' or ')}.`;
  if (unable.length > 0 && unable.length === suites.length) throw new UsageError(message, { hint });
  if (unable.length > 0) run.notify('warning', message);
}

function checkOptions(run: RunContext, plan: RunPlan): void {
  const { debugger: inspect, updateSnapshots, forbidOnly, queue, container } = run.config;
  const suites = plan.suites.filter(({ suite }) => plan.files.some((file) => file.suite === suite.name));
  const local = [
    inspect && '--inspect',
    updateSnapshots && '-u',
    plan.files.some((file) => file.selection) && 'FILE:LINE',
  ];
  if (queue && local.some(Boolean)) {
    throw new UsageError(`${local.find(Boolean)} can't be used with --queue.`, { hint: 'Run it on this machine.' });
  }
  if (inspect) {
    const hint =
      "Use --parallel=1 --no-capture, and start that program's own debugger through its options or variables.";
    checkSupport(run, suites, '--inspect', hint, hasHost);
    if (container) run.notify('info', 'In a container, use --inspect=0.0.0.0:PORT and publish the port in its "args".');
  }
  if (updateSnapshots) {
    const hint =
      'It has no snapshots of its own. Give the option of your snapshot library after --, or set its variable.';
    checkSupport(run, suites, '-u', hint, hasSnapshots);
  }
  for (const { suite } of forbidOnly ? suites : []) {
    if (suite.job?.kind === 'tests') run.notify('warning', `--forbid-only can't look into "${suite.job.label}".`);
  }
}

/** A runner that selects tests tells of a focused one itself. For any other, the source has to show it. */
function withFocusedFailed(plan: RunPlan, suiteOf: (file: TestFile) => PlannedSuite): RunPlan {
  const unmet = new Map(plan.unmet);
  for (const file of plan.files.filter((each) => !unmet.has(each.id) && /\.[cm]?[jt]sx?$/.test(each.absolutePath))) {
    const line = selectsTests(suiteOf(file)) ? undefined : focusedLine(callsIn(file.absolutePath) ?? []);
    if (line)
      unmet.set(file.id, { outcome: 'failed', reason: `Line ${line} has a focused test, and --forbid-only is set.` });
  }
  return { ...plan, unmet };
}

export function debuggingHooks(run: RunContext): RunHooks {
  const { config } = run;
  let missed: UsageError | undefined;
  run.listen((event) => {
    if (event.type !== 'file-outlined') return;
    // A file that fails to load has no tests, and its own error says why.
    const [line] =
      event.outlines[0]?.missedLines.filter((each) => event.outlines.every((one) => one.missedLines.includes(each))) ??
      [];
    if (line !== undefined && event.outcome === 'passed') missed ??= noTestAt(event.file, line);
  });
  return {
    async narrow(given) {
      const suites = new Map(given.suites.map((planned) => [planned.suite.name, planned]));
      const suiteOf = (file: TestFile): PlannedSuite => suites.get(file.suite) as PlannedSuite;
      const files = given.files.map((file) =>
        withLines(file, config, selectsTests(suiteOf(file)) ? undefined : suiteOf(file).title),
      );
      const plan = { ...given, files };
      checkOptions(run, plan);
      return config.forbidOnly ? withFocusedFailed(plan, suiteOf) : plan;
    },
    async prepare({ files }) {
      const locatesTests = files.some(({ selection }) => selection?.kind === 'lines');
      return { probes: { inspect: config.debugger, locatesTests } };
    },
    async afterFiles() {
      if (missed) throw missed;
    },
  };
}
