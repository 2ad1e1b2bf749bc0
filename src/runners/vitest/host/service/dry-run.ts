import { EventEmitter } from 'node:events';
import type { Env } from '../../../../core/command.js';
import type { Worker } from '../rpc.js';
import type { Project, Specification, Vitest } from './api.js';
import type { Assignment } from './jobs.js';

const POOL = 'paralane';
const ANSWERS: Readonly<Record<string, string>> = { start: 'started', run: 'testfileFinished', stop: 'stopped' };

interface PoolOptions {
  readonly project: Project;
  readonly env: Env;
  readonly execArgv: readonly string[];
}

interface Message {
  readonly type: string;
  readonly context: { readonly environment: Worker['environment']; readonly files: readonly { filepath: string }[] };
}

function noteTaker(options: PoolOptions, assign: (assignment: Assignment) => void): object {
  const events = new EventEmitter();
  let start: Message;
  const send = (message: Message): void => {
    const { type, context } = message;
    if (type === 'start') start = message;
    for (const file of type === 'run' ? context.files : []) {
      const { environment } = start.context;
      assign({ ...options, file: file.filepath, environment, start, context: { ...context, files: [file] } });
    }
    const answer = { type: ANSWERS[type], __vitest_worker_response__: true };
    if (answer.type) queueMicrotask(() => events.emit('message', answer));
  };
  const nothing = async (): Promise<void> => {};
  const members = { name: POOL, send, start: nothing, stop: nothing, canReuse: () => false };
  return Object.assign(events, members, { deserialize: (data: unknown) => data });
}

/**
 * For Vitest 4 and later. It runs the files on a custom pool whose workers only note what they are told, so Vitest
 * itself does the global setup and works out each file's environment, variables and flags.
 */
export async function rehearse(vitest: Vitest, specifications: readonly Specification[]): Promise<Assignment[]> {
  const assignments: Assignment[] = [];
  const createPoolWorker = (options: PoolOptions): object => noteTaker(options, (one) => assignments.push(one));
  for (const { config } of vitest.projects) config.poolRunner = { name: POOL, createPoolWorker };
  const { unhandledErrors } = await vitest.runTestSpecifications(
    specifications.map(({ project, moduleId, testLines }) => project.createSpecification(moduleId, testLines, POOL)),
  );
  if (unhandledErrors.length > 0) throw unhandledErrors[0];
  return assignments;
}
