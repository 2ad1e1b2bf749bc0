// Has each suite's runner find its files, in the suite's own folder.
import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from '../core/usage-error.js';
import { usableCores } from '../process/capacity.js';
import { asJob, labelOf } from '../runners/adopt.js';
import type { ProjectSuite } from '../runners/detect.js';
import { configIn } from '../runners/detection.js';
import { missingAmong } from '../runners/find-files.js';
import { filesOf, loadVariables } from '../runners/loaded-variables.js';
import { CannotSplit } from '../runners/refuse.js';
import { runnerNamed } from '../runners/registry.js';
import type { AdapterContext, OpenSuite, Suite } from '../runners/runner.js';
import { openJob } from '../runners/whole-job.js';
import type { Step } from '../script/steps.js';
import { expandedArgs } from '../script/wildcards.js';
import { readPackage } from '../script/workspaces.js';
import type { RunContext } from './context.js';
import type { RunHooks } from './hooks.js';
import type { PlannedSuite } from './run-plan.js';
import { isMonorepo, SUITES_KEPT_OPEN } from './suite-order.js';
import { SuiteServices } from './suite-services.js';

type Hooks = readonly RunHooks[];

/** Among the packages of a monorepo, a message must say which one it is about. */
const about = ({ cwd }: Suite, message: string): string => (cwd ? `${cwd}: ${message}` : message);

function rethrowAbout(suite: Suite): (error: unknown) => never {
  return (error) => {
    if (error instanceof UsageError && !(error instanceof CannotSplit)) error.message = about(suite, error.message);
    throw error;
  };
}

function updatingSnapshots(suite: Suite): Suite {
  const { args = [], env } = (!suite.job && runnerNamed(suite.runner).updateSnapshots) || {};
  return { ...suite, passThrough: [...suite.passThrough, ...args], env: { ...suite.env, ...env } };
}

/** A runner's own globs take `**` for any depth, so to run the script's files, it is expanded as the shell would. */
function withShellGlobs(suite: Suite, { step }: ProjectSuite): Suite {
  const wildcards = step?.call?.wildcards?.filter((arg) => arg.includes('**')) ?? [];
  if (!step || !suite.script || wildcards.length === 0) return suite;
  return { ...suite, script: { ...suite.script, args: expandedArgs({ ...suite.script, wildcards }, step.folder) } };
}

async function open(entry: ProjectSuite, run: RunContext, hooks: Hooks): Promise<PlannedSuite> {
  const { npmVariables, loaders } = entry;
  const { projectRoot, scratchDir, capture, leaveOut } = run;
  let suite = run.config.updateSnapshots ? updatingSnapshots(entry.suite) : entry.suite;
  if (run.config.wholeScript) suite = withShellGlobs(suite, entry);
  if (loaders) suite = { ...suite, env: { ...(await loadVariables(loaders, capture)), ...suite.env } };
  const config = configIn(run.config, path.resolve(projectRoot, suite.cwd ?? ''));
  if (!suite.job && !fs.existsSync(config.root)) {
    throw new UsageError(`The test script goes to ${suite.cwd}, which does not exist.`, {
      hint: 'If a step of the script makes it, use --whole-script.',
    });
  }
  const services = new SuiteServices((title, command) =>
    run.startService(title, { ...command, env: { ...npmVariables, ...command.env } }),
  );
  const context: AdapterContext = {
    ...{ config, projectRoot, scratchDir, capture, leaveOut },
    startService: services.start,
    notify: (level, message) => run.notify(level, about(suite, message)),
  };
  let opened: OpenSuite;
  try {
    if (suite.job) opened = openJob(suite, suite.job, context);
    else {
      const { openSuite } = await runnerNamed(suite.runner).open();
      opened = await (hooks.find((hook) => hook.open)?.open?.(suite, context, openSuite) ?? openSuite(suite, context));
    }
  } catch (error) {
    await services.suspend();
    return rethrowAbout(suite)(error);
  }
  services.finishOpening();
  // A suite that finds no file has a message of its own.
  for (const missing of opened.discovery.files.length > 0 ? missingAmong(config.root, suite.include) : []) {
    run.notify('warning', `The suite "${suite.name}" includes ${missing}, which does not exist.`);
  }
  const chunkSize = suite.chunkSize ?? config.chunkSize ?? (config.inOrder ? 'auto' : opened.defaultChunkSize);
  return {
    ...opened,
    ...entry,
    suite,
    ...(loaders && { commonFiles: (files) => [...(opened.commonFiles?.(files) ?? []), ...loaders.flatMap(filesOf)] }),
    chunkSize: suite.job ? 1 : chunkSize,
    start: (facts) => opened.start(facts).catch(rethrowAbout(suite)),
    suspend: () => services.suspend(),
  };
}

function openWhole(entry: ProjectSuite, step: Step, why: string, run: RunContext, hooks: Hooks): Promise<PlannedSuite> {
  // The step has the variables of its command already.
  const env = Object.fromEntries(Object.entries(entry.suite.env).filter(([name]) => name !== 'NODE_OPTIONS'));
  const suite = asJob({ ...entry.suite, env }, step, run.projectRoot);
  run.notify('info', `"${suite.job?.label}" runs whole, as one job. ${why}`);
  for (const report of step.reports?.toReversed() ?? []) {
    if (run.config.wholeScript) run.tasks.add(report, entry.phase + 1);
    else run.leaveOut(labelOf(report, run.projectRoot));
  }
  return open({ ...entry, suite, loaders: step.loaders }, run, hooks);
}

/** A task between two test commands may change the second one's files and config, so its runner looks again afterwards. */
function reopening(planned: PlannedSuite, entry: ProjectSuite, run: RunContext, hooks: Hooks): PlannedSuite {
  let current = planned;
  const pathsOf = ({ discovery }: PlannedSuite): string =>
    discovery.files
      .map(({ absolutePath }) => absolutePath)
      .sort()
      .join();
  return {
    ...planned,
    suspend: () => current.suspend(),
    async start(facts) {
      await current.suspend();
      current = await open(entry, run, hooks);
      if (pathsOf(current) === pathsOf(planned)) return current.start(facts);
      throw new UsageError(`A step of the script has changed which files the suite "${entry.suite.name}" has.`, {
        hint: 'Run again, to plan with those.',
      });
    },
  };
}

async function openOrRunWhole(entry: ProjectSuite, run: RunContext, hooks: Hooks): Promise<PlannedSuite> {
  const { suite, step, phase } = entry;
  if (suite.job?.kind === 'tests')
    run.notify('info', `"${suite.job.label}" runs whole, as one job, since paralane can't split it.`);
  const awaitsTask = phase > 1 && step !== undefined && !suite.job;
  const notYet = 'Its files are not there before the steps that precede it.';
  if (awaitsTask && entry.loaders !== step.loaders)
    return openWhole(entry, step, 'The steps that precede it may change its variables.', run, hooks);
  try {
    const planned = await open(entry, run, hooks);
    if (!awaitsTask) return planned;
    await planned.suspend();
    return planned.discovery.files.length > 0
      ? reopening(planned, entry, run, hooks)
      : await openWhole(entry, step, notYet, run, hooks);
  } catch (error) {
    if (awaitsTask && error instanceof UsageError) return openWhole(entry, step, notYet, run, hooks);
    if (!(error instanceof CannotSplit)) throw error;
    if (step) return openWhole(entry, { ...step, env: { ...error.env, ...step.env } }, error.message, run, hooks);
    // The runner's own command knows nothing of a suite's `include`, and would run other files.
    if (error.command === undefined || suite.include.length > 0)
      throw new UsageError(about(suite, error.message), { hint: error.hint });
    const folder = path.resolve(run.projectRoot, suite.cwd ?? '');
    const own: Step = {
      kind: 'tests',
      text: error.command,
      script: 'test',
      env: {},
      folder,
      package: readPackage(folder),
    };
    return openWhole(entry, own, error.message, run, hooks);
  }
}

/** In a monorepo only a few suites open at once, and only the first to run keep their helper processes. */
export async function openSuites(
  entries: readonly ProjectSuite[],
  run: RunContext,
  hooks: Hooks,
): Promise<PlannedSuite[]> {
  if (!isMonorepo(entries)) return Promise.all(entries.map((entry) => openOrRunWhole(entry, run, hooks)));
  const suites: PlannedSuite[] = [];
  // From the last to the first, so that those which stay open are not held for long.
  let left = entries.length;
  async function openNext(): Promise<void> {
    while (left > 0 && !run.signal.aborted) {
      const at = --left;
      try {
        const planned = await openOrRunWhole(entries[at] as ProjectSuite, run, hooks);
        suites[at] = planned;
        if (at >= SUITES_KEPT_OPEN) await planned.suspend();
      } catch (error) {
        left = 0;
        throw error;
      }
    }
  }
  const outcomes = await Promise.allSettled(Array.from({ length: usableCores() }, openNext));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  return suites.filter(Boolean);
}
