import type { Env } from '../core/command.js';
import { EnvVariables } from '../core/env-variables.js';

/** What an outer test run may have set, and a runner would mistake for its own. */
const FROM_OUTER_RUN: Env = {
  NODE_TEST_CONTEXT: undefined,
  [EnvVariables.JEST_WORKER_ID]: undefined,
  [EnvVariables.VITEST_POOL_ID]: undefined,
  [EnvVariables.MOCHA_WORKER_ID]: undefined,
};

export function pipelineEnv(pipeline: number, count: number, processId: string): Env {
  return {
    ...FROM_OUTER_RUN,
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
