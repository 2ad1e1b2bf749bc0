import { once } from 'node:events';
import type { Config } from '../../config/config.js';
import type { OptionTable } from '../../config/option.js';
import { UsageError } from '../../core/usage-error.js';
import { type AgentEnd, type AgentObserver, runAgent } from './agent-process.js';
import { ContainerEngine } from './engine.js';
import { Lease } from './leases.js';
import type { Task } from './messages.js';
import type { ContainerConfig } from './options.js';
import { ProjectContainer, removeContainers } from './project-container.js';
import { stageReports } from './reports.js';

/** The variables of the host that the container gets without being configured to. */
const INHERITED = ['CI', 'NO_COLOR', 'FORCE_COLOR'];

export interface SessionOptions extends AgentObserver {
  readonly rows: OptionTable;
  /** The container stays for the next run. */
  readonly keepsContainer: boolean;
}

/** Whether the run selects only some tests, in which case more runs are likely to follow. */
export function isFiltered(config: Config): boolean {
  const { filters, testsuite, group, testSuffix, filter, changed, failed } = config;
  return [filters, testsuite, group, testSuffix].flat().length > 0 || Boolean(filter || changed || failed);
}

/** The error for a task that never began, because paralane could not start in the container. */
export function startFailure({ how, stderr }: AgentEnd & { kind: 'lost' }): UsageError {
  return new UsageError(`Paralane ${how} in the container, before it had a result.`, {
    hint: `${stderr.trim()}\nThe image needs sh, and Node 20.19 or later, or the libraries to run this machine's Node.`.trim(),
  });
}

/** Does a task in the project's container, starting that if need be. Resolves to `undefined` if interrupted first. */
export async function inContainer(
  config: Config,
  container: ContainerConfig,
  task: Task,
  session: SessionOptions,
): Promise<AgentEnd | undefined> {
  const { root } = config;
  const engine = new ContainerEngine(root, container);
  const instance = new ProjectContainer(engine, root, container);
  const lease = new Lease(root);
  const warmUp = async (): Promise<void> => {
    if (await instance.isRunning()) return;
    const source = container.dockerfile ? 'its Dockerfile' : instance.image;
    session.listener({ type: 'notice', level: 'info', message: `Starting the project's container from ${source}.` });
    if (!lease.hasOtherHolder()) await removeContainers(engine, root);
    await instance.start();
  };
  try {
    if (!session.signal.aborted) await Promise.race([warmUp(), once(session.signal, 'abort')]);
    if (session.signal.aborted) return undefined;
    const reports = stageReports(config, session.rows, lease.folder);
    const env = { ...Object.fromEntries(INHERITED.map((name) => [name, process.env[name]])), ...container.env };
    const inner = { ...reports.config, container: undefined, containerStop: false };
    const end = await runAgent(engine, instance.name, { config: inner, env, task }, session);
    reports.deliver();
    return end;
  } finally {
    lease.release();
    if (!session.keepsContainer && !lease.hasOtherHolder()) {
      await removeContainers(engine, root).catch((error: UsageError) =>
        session.listener({ type: 'notice', level: 'warning', message: error.message }),
      );
    }
  }
}

/** Removes the project's container, and says whether there was one. */
export async function stopContainer(config: Pick<Config, 'root' | 'container'>): Promise<boolean> {
  return (await removeContainers(new ContainerEngine(config.root, config.container), config.root)) > 0;
}
