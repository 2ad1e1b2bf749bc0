import fs from 'node:fs';
import v8 from 'node:v8';
import type { Session } from '../../../host/session.js';
import { RUN_LOG_SUFFIX } from '../protocol.js';
import type { Task } from './results.js';

/** What a worker has told Vitest's main process about one job, for the project's reporters. */
export interface RunLog {
  readonly project: number;
  readonly files: readonly Task[];
  /** The calls about output, errors, snapshots and annotations, in order. Results are in `files`. */
  readonly calls: readonly (readonly [method: string, args: unknown[]])[];
}

export const LOGGED_CALLS =
  /^(onUserConsoleLog|onUnhandledError|onAsyncLeaks|snapshotSaved|onTask(Annotate|ArtifactRecord))$/;

const { writeFileSync } = fs;
const { serialize } = v8;
let count = 0;

/** A log travels as an artifact, so that only the attempts that count reach the reporters. */
export function handOverRunLog(session: Session<unknown>, log: RunLog): void {
  const path = `${session.order.scratch}-${++count}${RUN_LOG_SUFFIX}`;
  writeFileSync(path, serialize(log));
  session.send({ type: 'artifact', artifact: { kind: 'runner', path } });
}
