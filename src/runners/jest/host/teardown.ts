// The end of a run, in Jest's order: snapshot files, reporters, the global teardown, the result processor and the exit.
import { messageOf } from '../../../core/usage-error.js';
import type { Project } from './discovery.js';
import { readReports } from './file-reports.js';
import { runGlobalHooks } from './global-hooks.js';
import type { JestPackages, ProjectConfig, RunPlan } from './packages.js';
import type { ProjectReporters } from './reporters.js';

export interface StartedRun {
  readonly jest: JestPackages;
  readonly plan: RunPlan;
  readonly projects: readonly Project[];
  /** The projects that have a file in this run. */
  readonly active: readonly Project[];
  readonly reporters?: ProjectReporters;
}

let hasExited = false;

/** The snapshot files whose test file is gone. If `update` is `all`, Jest deletes them. */
export async function findObsoleteFiles(
  jest: JestPackages,
  projects: readonly Project[],
  update: unknown,
): Promise<string[]> {
  interface Snapshots {
    buildSnapshotResolver(config: ProjectConfig, load?: unknown): Promise<unknown>;
    cleanup(...args: unknown[]): { filesRemovedList: string[] };
  }
  const files = new Set<string>();
  for (const { config, hasteFS } of projects) {
    if (!hasteFS.getAllFiles().some((file) => file.endsWith('.snap'))) continue;
    const snapshots = jest.load<Snapshots>('jest-snapshot');
    // With no second argument Jest loads the transformers, which only a custom resolver needs.
    const resolver = await snapshots.buildSnapshotResolver(config, config.snapshotResolver ? undefined : null);
    const found = snapshots.cleanup(hasteFS, update, resolver, config.testPathIgnorePatterns);
    for (const file of found.filesRemovedList) files.add(file);
  }
  return [...files];
}

/** Whether the config has started something that tests may use, such as a server. Only a report lists unreferenced ones. */
function hasHandles(): boolean {
  type Report = { libuv: readonly { type: string; localEndpoint?: unknown }[]; workers: readonly unknown[] };
  if (process.getActiveResourcesInfo().includes('Timeout')) return true;
  const { libuv, workers } = process.report.getReport() as Report;
  return workers.length > 0 || libuv.some(({ type, localEndpoint }) => localEndpoint || /process|fs_/.test(type));
}

/** Whether the tests may need the service, or the end of the run has anything to do that must wait for them. */
export function mustOutlastTests({ plan: { globalConfig }, active, reporters }: StartedRun): boolean {
  const hasHooks = [globalConfig, ...active.map(({ config }) => config)].some(
    ({ globalSetup, globalTeardown }) => globalSetup ?? globalTeardown,
  );
  const { collectCoverage, updateSnapshot, filter } = globalConfig;
  const hasLastSteps = updateSnapshot === 'all' || process.listenerCount('exit') > 0;
  return Boolean(hasHooks || hasLastSteps || reporters || collectCoverage || filter) || hasHandles();
}

async function conclude(run: StartedRun, problems: string[]): Promise<void> {
  const { jest, plan, projects, active, reporters } = run;
  const attempt = async (what: string, work: () => Promise<string[] | undefined> | undefined): Promise<void> => {
    try {
      if (!hasExited) problems.push(...((await work()) ?? []));
    } catch (error) {
      if (!hasExited) problems.push(`${what}: ${messageOf(error)}`);
    }
  };
  const obsolete = await findObsoleteFiles(jest, active, plan.globalConfig.updateSnapshot);
  await attempt('A reporter of Jest threw', () =>
    reporters?.complete(readReports(plan.reportsFolder as string), projects, obsolete),
  );
  await attempt(
    'Jest failed',
    async () =>
      void (await runGlobalHooks(
        jest,
        'globalTeardown',
        plan.globalConfig,
        active.map(({ config }) => config),
      )),
  );
  await attempt("Jest's results could not be processed", () => reporters?.process());
}

/** Resolves to the reasons why Jest would fail this run even if all tests had passed. */
export async function tearDown(run: StartedRun): Promise<string[]> {
  const problems: string[] = [];
  const { exit } = process;
  // Some teardowns end Jest by force. Their code must stop there, but the service must still give its answer.
  const exited = new Promise<void>((resolve) => {
    process.exit = (code) => {
      process.exitCode = code ?? process.exitCode;
      hasExited = true;
      process.on('uncaughtException', () => {});
      resolve();
      throw new Error('process.exit() was called.');
    };
  });
  try {
    await Promise.race([exited, conclude(run, problems)]);
    // The run ends this process by a signal, so this is the only chance for listeners of `exit`.
    const listeners = process.listeners('exit');
    process.removeAllListeners('exit');
    for (const listener of listeners) listener(Number(process.exitCode ?? 0));
  } catch (error) {
    if (!hasExited) throw error;
  } finally {
    process.exit = exit;
  }
  const code = Number(process.exitCode ?? 0);
  return code === 0
    ? problems
    : [...problems, `Jest's config, a global hook or a reporter set the exit code to ${code}.`];
}
