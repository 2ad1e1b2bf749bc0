import type { Env } from '../core/command.js';
import type { EnvVariables } from '../core/env-variables.js';

let processCount = 0;

/** The variables for a new process of a pipeline. Its id has only letters and digits, to fit a database's or file's name. */
export function pipelineEnv(pipeline: number, count: number, runToken: string): Env {
  const [number, id] = [String(pipeline), `${runToken}n${++processCount}`];
  return {
    PIPELINE_NUMBER: number,
    PARAUNIT_PIPELINE_NUMBER: number,
    TEST_TOKEN: number,
    PIPELINE_COUNT: String(count),
    PROCESS_UNIQUE_ID: id,
    PARAUNIT_PROCESS_UNIQUE_ID: id,
  } satisfies Record<keyof typeof EnvVariables, string>;
}
