import type { Command, Env } from '../core/command.js';
import { Scope } from '../process/scope.js';
import { pipelineEnv } from './environment.js';
import { TestProcess } from './test-process.js';

/** Most edits affect too few files to use more prestarted processes than this. */
const MAX_PROCESSES = 4;

/** Everything that a pipeline's process is started with. */
export interface ProcessSpec {
  readonly pipeline: number;
  readonly pipelineCount: number;
  readonly command: Command;
  readonly runEnv?: Env;
  readonly suiteEnv: Env;
}

/** A host loads no user code before its first message, unless Node itself preloads a module or reads a file. */
function canPrestart({ command, runEnv, suiteEnv }: ProcessSpec): boolean {
  const { NODE_OPTIONS = '' } = { ...process.env, ...runEnv, ...suiteEnv, ...command.env };
  const readsEarly = /(^|\s)(-r|--require)\b/.test(NODE_OPTIONS) || /--env-file|-config-file/.test(command.args.join());
  return command.args[0] === '--require' && !readsEarly;
}

/** For `watch`: the scope of the next run, with processes started ahead like those that the last run began with. */
export class PrestartedProcesses {
  readonly scope = new Scope();
  readonly #specs: Map<number, ProcessSpec>;
  readonly #waiting = new Map<number, TestProcess>();
  readonly #asked = new Set<number>();

  constructor(last?: PrestartedProcesses) {
    this.#specs = new Map(last ? last.#specs : []);
    for (const { pipeline, pipelineCount, command, runEnv, suiteEnv } of this.#specs.values()) {
      const env = { ...runEnv, ...pipelineEnv(pipeline, pipelineCount, this.scope.token), ...suiteEnv };
      const prestarted = new TestProcess(this.scope, command, env, { readsStdout: false });
      this.#waiting.set(pipeline, prestarted);
      void prestarted.group.exited.then(() => this.#discard(pipeline));
    }
  }

  /** Returns the process that waits for a pipeline, if it was started with the same spec. */
  take(spec: ProcessSpec): TestProcess | undefined {
    const { pipeline } = spec;
    if (this.#asked.has(pipeline)) return undefined;
    this.#asked.add(pipeline);
    if (JSON.stringify(spec) !== JSON.stringify(this.#specs.get(pipeline))) this.#discard(pipeline);
    if (pipeline <= MAX_PROCESSES && canPrestart(spec)) this.#specs.set(pipeline, spec);
    else this.#specs.delete(pipeline);
    const prestarted = this.#waiting.get(pipeline);
    this.#waiting.delete(pipeline);
    return prestarted;
  }

  #discard(pipeline: number): void {
    const prestarted = this.#waiting.get(pipeline);
    this.#waiting.delete(pipeline);
    prestarted?.group.kill();
    prestarted?.dispose();
  }
}
