import type { Command, Env } from '../core/command.js';
import { Scope } from '../process/scope.js';
import { newProcessId, pipelineEnv } from './environment.js';
import { TestProcess } from './test-process.js';

/** More would wait in vain for most edits. */
const MOST_SPARES = 4;

/** All that decides what a pipeline's process is like. */
export interface Recipe {
  readonly pipeline: number;
  readonly pipelineCount: number;
  readonly command: Command;
  readonly runEnv?: Env;
  readonly suiteEnv: Env;
}

/** A host waits for its first order before any user code loads, unless Node has read something ahead of it. */
function canWait({ command, runEnv, suiteEnv }: Recipe): boolean {
  const { NODE_OPTIONS = '' } = { ...process.env, ...runEnv, ...suiteEnv, ...command.env };
  const readsEarly = /(^|\s)(-r|--require)\b/.test(NODE_OPTIONS) || /--env-file|-config-file/.test(command.args.join());
  return command.args[0] === '--require' && !readsEarly;
}

/** The scope of a run that is yet to come, with processes like those that the last run began with. */
export class PrestartedProcesses {
  readonly scope = new Scope();
  readonly #recipes: Map<number, Recipe>;
  readonly #waiting = new Map<number, TestProcess>();
  readonly #asked = new Set<number>();

  constructor(last?: PrestartedProcesses) {
    this.#recipes = new Map(last ? last.#recipes : []);
    for (const { pipeline, pipelineCount, command, runEnv, suiteEnv } of this.#recipes.values()) {
      const env = { ...runEnv, ...pipelineEnv(pipeline, pipelineCount, newProcessId(this.scope.token)), ...suiteEnv };
      const spare = new TestProcess(this.scope, command, env, { readsStdout: false });
      this.#waiting.set(pipeline, spare);
      void spare.group.exited.then(() => this.#discard(pipeline));
    }
  }

  /** The process that waits for a pipeline, if it was made to this recipe. */
  take(recipe: Recipe): TestProcess | undefined {
    const { pipeline } = recipe;
    if (this.#asked.has(pipeline)) return undefined;
    this.#asked.add(pipeline);
    if (JSON.stringify(recipe) !== JSON.stringify(this.#recipes.get(pipeline))) this.#discard(pipeline);
    if (pipeline <= MOST_SPARES && canWait(recipe)) this.#recipes.set(pipeline, recipe);
    else this.#recipes.delete(pipeline);
    const spare = this.#waiting.get(pipeline);
    this.#waiting.delete(pipeline);
    return spare;
  }

  #discard(pipeline: number): void {
    const spare = this.#waiting.get(pipeline);
    this.#waiting.delete(pipeline);
    spare?.group.kill();
    spare?.dispose();
  }
}
