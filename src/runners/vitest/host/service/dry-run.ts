import { EventEmitter } from 'node:events';
import type { WorkerSpec } from '../../protocol.js';
import type { Specification, Vitest } from './api.js';
import type { Assignment } from './jobs.js';

const POOL = 'paralane';
const RESPONSES: Readonly<Record<string, string>> = { start: 'started', run: 'testfileFinished', stop: 'stopped' };

type PoolOptions = Pick<Assignment, 'project' | 'env' | 'execArgv'>;

interface Message {
  readonly type: string;
  readonly context: {
    readonly environment: WorkerSpec['environment'];
    readonly files: readonly { filepath: string }[];
  };
}

function recordingWorker(options: PoolOptions, assign: (assignment: Assignment) => void): object {
  const events = new EventEmitter();
  let start: Message;
  const send = (message: Message): void => {
    const { type, context } = message;
    if (type === 'start') start = message;
    for (const file of type === 'run' ? context.files : []) {
      // Early versions of 4.0 send the environment and the config with each file, and no context at the start.
      const { environment } = { ...context, ...start.context };
      assign({
        ...options,
        file: file.filepath,
        environment,
        start,
        context: { ...context, config: undefined, files: [file] },
      });
    }
    const response = { type: RESPONSES[type], __vitest_worker_response__: true };
    if (response.type) queueMicrotask(() => events.emit('message', response));
  };
  const noop = async (): Promise<void> => {};
  const members = { name: POOL, send, start: noop, stop: noop, canReuse: () => false };
  return Object.assign(events, members, { deserialize: (data: unknown) => data });
}

/**
 * Under Vitest 4 and later, runs the files on a custom pool whose workers only record their messages, so Vitest
 * itself runs the global setup and works out each file's environment, variables and flags.
 */
export async function dryRun(vitest: Vitest, specifications: readonly Specification[]): Promise<Assignment[]> {
  const assignments: Assignment[] = [];
  const createPoolWorker = (options: PoolOptions): object => recordingWorker(options, (one) => assignments.push(one));
  for (const { config } of vitest.projects) config.poolRunner = { name: POOL, createPoolWorker };
  // A run with no results would set the exit code.
  const { passWithNoTests } = vitest.config;
  vitest.config.passWithNoTests = true;
  const { unhandledErrors } = await vitest.runTestSpecifications(
    specifications.map(({ project, moduleId, testLines }) => project.createSpecification(moduleId, testLines, POOL)),
  );
  Object.assign(vitest.config, { passWithNoTests });
  if (unhandledErrors.length > 0) throw unhandledErrors[0];
  return assignments;
}
