import type { Env } from '../core/command.js';
import { EnvVariables } from '../core/env-variables.js';

export function pipelineEnv(pipeline: number, count: number, processId: string): Env {
  return {
    [EnvVariables.PIPELINE_NUMBER]: String(pipeline),
    [EnvVariables.PARAUNIT_PIPELINE_NUMBER]: String(pipeline),
    [EnvVariables.TEST_TOKEN]: String(pipeline),
    [EnvVariables.PIPELINE_COUNT]: String(count),
    [EnvVariables.PROCESS_UNIQUE_ID]: processId,
    [EnvVariables.PARAUNIT_PROCESS_UNIQUE_ID]: processId,
  };
}

let processes = 0;

/** Letters and digits only, so that it fits into the name of a database or a file. */
export function newProcessId(runToken: string): string {
  return `${runToken}n${++processes}`;
}
