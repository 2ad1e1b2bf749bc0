import type { Config } from '../../config/config.js';
import { UsageError } from '../../core/usage-error.js';
import { type AgentEnd, type AgentWatch, runAgent } from './agent-process.js';
import { ContainerEngine } from './engine.js';
import { Lease } from './leases.js';
import type { Task } from './messages.js';
import type { ContainerConfig } from './options.js';
import { KeptContainer, removeContainers } from './project-container.js';
import { stageReports } from './reports.js';

/** The only variables of the host that the container gets unasked. */
const INHERITED = ['CI', 'NO_COLOR', 'FORCE_COLOR'];

export interface Visit extends AgentWatch {
  /** The container stays for the next run. */
  readonly keeps: boolean;
}

/** A run that selects some tests is taken to be one of several. */
export function isFiltered(config: Config): boolean {
  const { filters, testsuite, group, testSuffix, filter, changed, failed } = config;
  return (
    [filters, testsuite, group, testSuffix].some((list) => list.length > 0) || Boolean(filter || changed || failed)
  );
}

/** For a task that never began, because paralane could not start inside. */
export function startFailure({ how, stderr }: AgentEnd & { kind: 'lost' }): UsageError {
  return new UsageError(`Paralane ${how} in the container, before it had a result.`, {
    hint: `${stderr.trim()}\nThe image needs sh, and Node 20.19 or later, or the libraries to run this machine's Node.`.trim(),
  });
}

function untilAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve())));
}

/** Does a task in the project's container, which is started if need be. It gives `undefined` if interrupted before that. */
export async function inContainer(
  config: Config,
  container: ContainerConfig,
  task: Task,
  visit: Visit,
): Promise<AgentEnd | undefined> {
  const { root } = config;
  const engine = new ContainerEngine(root, container);
  const kept = new KeptContainer(engine, root, container);
  const lease = new Lease(root);
  const warmUp = async (): Promise<void> => {
    if (await kept.isWarm()) return;
    const source = container.dockerfile ? 'its Dockerfile' : kept.image;
    visit.listener({ type: 'notice', level: 'info', message: `Starting the project's container from ${source}.` });
    if (!lease.hasCompany()) await removeContainers(engine, root);
    await kept.start();
  };
  try {
    await Promise.race([warmUp(), untilAborted(visit.signal)]);
    if (visit.signal.aborted) return undefined;
    const reports = stageReports(config, lease.folder);
    const env = { ...Object.fromEntries(INHERITED.map((name) => [name, process.env[name]])), ...container.env };
    const inner = { ...reports.config, container: undefined, containerStop: false };
    const end = await runAgent(engine, kept.name, { config: inner, env, task }, visit);
    reports.deliver();
    return end;
  } finally {
    lease.release();
    if (!visit.keeps && !lease.hasCompany()) {
      await removeContainers(engine, root).catch((error: UsageError) =>
        visit.listener({ type: 'notice', level: 'warning', message: error.message }),
      );
    }
  }
}

/** Removes the project's container, and says whether there was one. */
export async function stopContainer(config: Config): Promise<boolean> {
  return (await removeContainers(new ContainerEngine(config.root, config.container), config.root)) > 0;
}
