import type { Config } from '../config/config.js';
import { globMatcher } from '../config/globs.js';
import type { OptionTable } from '../config/option.js';
import type { Listener } from '../core/events.js';
import { type FileResult, isFailure } from '../core/results.js';
import type { Interruption, RunSummary } from '../core/summary.js';
import type { PrestartedProcesses } from '../engine/prestarted.js';
import { startService } from '../engine/service.js';
import { capture } from '../process/capture.js';
import { Scope } from '../process/scope.js';
import { detectTests, type ProjectTests } from '../runners/detect.js';
import type { AdapterContext } from '../runners/runner.js';
import type { CoverageRun } from './coverage-run.js';
import { ScriptTasks } from './script-tasks.js';

export interface RunOptions {
  readonly listener: Listener;
  /** Its reason, if it is an `Interruption`, gives the exit code. */
  readonly signal?: AbortSignal;
  /** The command line as typed, where there is one. */
  readonly argv?: readonly string[];
  /** From watch mode: the ids of files that needn't run, and processes that it has started ahead. */
  readonly unaffected?: readonly string[];
  readonly spares?: PrestartedProcesses;
}

const INTERRUPTIONS: readonly Interruption[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGPIPE'];

/** What the stages of one run share. Whoever makes one closes its `scope`. */
export class RunContext implements AdapterContext {
  readonly config: Config;
  readonly projectRoot: string;
  readonly signal: AbortSignal;
  readonly options: RunOptions;
  /** Every option's row. */
  readonly rows: OptionTable;
  readonly scope: Scope;
  readonly scratchDir: string;
  readonly capture = capture;
  readonly startedAt = Date.now();
  readonly epoch = performance.now();
  /** By file id. */
  readonly results = new Map<string, FileResult>();
  /** What fails the run besides its files. */
  readonly problems: string[] = [];
  /** Set while the run measures coverage. */
  coverage: CoverageRun | undefined;
  /** Set where there is a reporter module: tells it the verdict, waits for it, and gives its failure. */
  finishReporter: ((summary: RunSummary) => Promise<string | undefined>) | undefined;
  /** Set under --events: writes the last line, and gives its failure. */
  finishEvents: ((summary: RunSummary) => string | undefined) | undefined;
  readonly isQuarantined: (path: string) => boolean;
  readonly #listeners: Listener[];
  readonly #leftOut = new Set<string>();
  readonly #notices = new Set<string>();
  #project: ProjectTests | undefined;
  #tasks: ScriptTasks | undefined;

  constructor(config: Config, rows: OptionTable, options: RunOptions) {
    this.config = config;
    this.projectRoot = config.root;
    this.rows = rows;
    this.isQuarantined = globMatcher(config.quarantine, config.root);
    this.options = options;
    this.scope = options.spares?.scope ?? new Scope();
    this.scratchDir = this.scope.scratchDir;
    this.signal = options.signal ?? new AbortController().signal;
    this.#listeners = [options.listener];
  }

  /** Read on first use, which comes after the config's `setup`. */
  get project(): ProjectTests {
    this.#project ??= detectTests(this.config, this.notify);
    return this.#project;
  }

  get tasks(): ScriptTasks {
    this.#tasks ??= new ScriptTasks(this, this.project.tasks);
    return this.#tasks;
  }

  get interruption(): Interruption | undefined {
    if (!this.signal.aborted) return undefined;
    return INTERRUPTIONS.find((name) => name === this.signal.reason) ?? 'SIGINT';
  }

  /** The run so far, before a verdict is given on it. */
  outcome(): Omit<RunSummary, 'exitCode' | 'counts'> {
    const { problems, startedAt, interruption: interrupted } = this;
    const [files, durationMs] = [[...this.results.values()], performance.now() - this.epoch];
    const leftOut = this.#leftOut.size > 0 ? [...this.#leftOut] : undefined;
    return { files, problems, leftOut, hints: [], interrupted, startedAt, durationMs, seed: this.config.seed };
  }

  listen(listener: Listener): void {
    this.#listeners.push(listener);
  }

  readonly emit: Listener = (given) => {
    const isQuarantined = 'result' in given && this.isQuarantined(given.result.path);
    const event = isQuarantined ? { ...given, result: { ...given.result, quarantined: true } } : given;
    if (event.type === 'file-finished' || event.type === 'file-revised') {
      const { result } = event;
      this.results.set(result.id, isFailure(result.outcome) ? result : { ...result, output: '' });
    }
    for (const listener of this.#listeners) listener(event);
  };

  /** A message that was given before is left out. */
  readonly notify: AdapterContext['notify'] = (level, message) => {
    if (this.#notices.has(message)) return;
    this.#notices.add(message);
    this.emit({ type: 'notice', level, message });
  };

  readonly leaveOut: AdapterContext['leaveOut'] = (what) => void this.#leftOut.add(what);

  readonly startService: AdapterContext['startService'] = (title, command) =>
    startService(this.scope, title, command, {
      timeoutMs: this.config.timeoutMs,
      onOutput: (text) => this.emit({ type: 'text', text }),
    });

  /** Gives up on `work`, with `undefined`, when the run is interrupted. What it has started ends with the scope. */
  unlessInterrupted<Value>(work: () => Promise<Value>): Promise<Value | undefined> {
    if (this.signal.aborted) return Promise.resolve(undefined);
    return new Promise((resolve, reject) => {
      const giveUp = (): void => resolve(undefined);
      this.signal.addEventListener('abort', giveUp);
      work()
        .then(resolve, reject)
        .finally(() => this.signal.removeEventListener('abort', giveUp));
    });
  }
}
