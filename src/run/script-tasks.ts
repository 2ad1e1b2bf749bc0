// Under --whole-script: the builds and other steps that run before, between and after the tests.
import type { Listener } from '../core/events.js';
import { summarize } from '../core/summary.js';
import { UsageError } from '../core/usage-error.js';
import { runShellStep } from '../engine/shell-step.js';
import type { Scope } from '../process/scope.js';
import { labelOf } from '../runners/adopt.js';
import { loadVariables } from '../runners/loaded-variables.js';
import type { AdapterContext } from '../runners/runner.js';
import { stepVariables } from '../script/environment.js';
import type { OrderedStep, Step } from '../script/steps.js';

/** The parts of a run that its tasks use. */
interface Run extends Pick<AdapterContext, 'config' | 'notify' | 'capture'> {
  readonly scope: Scope;
  readonly signal: AbortSignal;
  readonly problems: string[];
  readonly emit: Listener;
  outcome(): Parameters<typeof summarize>[0];
}

export class ScriptTasks {
  readonly #run: Run;
  readonly #waiting: OrderedStep[];
  #latest: Promise<unknown> = Promise.resolve();
  #isBroken = false;

  constructor(run: Run, tasks: readonly OrderedStep[]) {
    this.#run = run;
    this.#waiting = tasks.toSorted((a, b) => a.phase - b.phase);
  }

  /** Adds a task ahead of the others of its phase, unless it is there already. */
  add(step: Step, phase: number): void {
    if (this.#waiting.some(({ text, folder }) => text === step.text && folder === step.folder)) return;
    this.#waiting.unshift({ ...step, phase, follows: [] });
    this.#waiting.sort((a, b) => a.phase - b.phase);
  }

  /** Runs the tasks of all lower phases that have not run yet. Resolves to whether all of them have passed. */
  runBefore(phase: number): Promise<boolean> {
    const result = this.#latest.then(async () => {
      while ((this.#waiting[0]?.phase ?? phase) < phase) await this.#runTask(this.#waiting.shift() as OrderedStep);
      return !this.#isBroken;
    });
    this.#latest = result;
    return result;
  }

  async #runTask(task: OrderedStep): Promise<void> {
    const { config, scope, signal, problems, emit, notify, capture } = this.#run;
    const label = labelOf(task, config.root);
    // As under a shell, `test && publish` must not publish after a failure.
    const hasFailed = summarize(this.#run.outcome(), config).exitCode !== 0;
    if (signal.aborted || (hasFailed && !task.followsFailure)) {
      this.#isBroken = true;
      return;
    }
    notify('info', `Running "${label}".`);
    const step = { name: task.script, line: task.line ?? task.text, shown: label, cwd: task.folder };
    try {
      await runShellStep(scope, {
        ...step,
        env: { ...(await loadVariables(task.loaders, capture)), ...stepVariables(task, config.root) },
        timeoutMs: config.timeoutMs,
        signal,
      });
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      this.#isBroken = true;
      emit({ type: 'text', text: `${error.message} ${error.hint}` });
      problems.push(error.message);
    }
  }
}
