import type { Env } from '../core/command.js';
import type { Launch } from '../core/protocol/host.js';
import type { ParentMessage, RunMessage, StartMessage } from '../core/protocol/records.js';
import type { TestFile } from '../core/test-file.js';
import { hasSpareMemory, usableCores } from '../process/capacity.js';
import { NATIVE_SIGNALS, nativeStack } from './backtrace.js';
import { Chunk, type LateResultListener } from './chunk.js';
import { pipelineEnv } from './environment.js';
import type { Attempt } from './job.js';
import { NextProcess } from './next-process.js';
import { type EngineSettings, type EngineSuite, rerunsAlone } from './settings.js';
import { runShellStep, stepTimeoutMs } from './shell-step.js';
import { TestProcess } from './test-process.js';

/** A numbered slot that runs one test process at a time. */
export class Pipeline {
  readonly number: number;
  /** What the host's `kindOf` gave for the last file. */
  warmKind: unknown;
  /** When its last file ended. */
  lastUsedAt = 0;
  readonly #settings: EngineSettings;
  readonly #late: LateResultListener;
  readonly #interruption = new AbortController();
  readonly #next = new NextProcess();
  #chunk: Chunk | undefined;
  #closing: Promise<void> | undefined;
  #wasUsed = false;
  #isFull = false;

  constructor(number: number, settings: EngineSettings, late: LateResultListener) {
    this.number = number;
    this.#settings = settings;
    this.#late = late;
  }

  /** The suite whose process waits in this pipeline for another file. */
  get warmSuite(): string | undefined {
    return this.#chunk?.isClosed ? undefined : this.#chunk?.files[0]?.suite;
  }

  get isAsleep(): boolean {
    return this.#chunk?.isAsleep === true;
  }

  /** Resolves to `undefined` if the run was interrupted before the file could start. */
  async run(file: TestFile, suite: EngineSuite, alone: boolean): Promise<Attempt | undefined> {
    if (!this.#wasUsed) {
      this.#wasUsed = true;
      await this.#runStep('pipelineSetup', this.#interruption.signal);
    }
    const shared = !alone && suite.chunkSize !== 1;
    const launch = suite.host.launch(file, { pipeline: this.number, shared });
    const forks = !alone && suite.host.forksPerFile === true;
    if (!this.#canReuseProcess(file, launch, shared || forks)) await this.close();
    if (this.#interruption.signal.aborted) return undefined;

    const recipe = JSON.stringify([launch.command, this.#startMessage(suite, '', shared)]);
    const prepared = this.#chunk ? undefined : this.#next.take(recipe);
    const chunk = this.#chunk ?? this.#startChunk(suite, launch, prepared);
    if (suite.chunkSize === 1) this.#prepareNext(suite, launch, recipe);
    this.#chunk = chunk;
    this.warmKind = suite.host.kindOf?.(file);
    const last = !forks && (!shared || chunk.files.length + 1 === suite.chunkSize);
    const messages: ParentMessage[] =
      chunk.files.length > 0 || prepared ? [] : [this.#startMessage(suite, chunk.process.scratch, shared)];
    this.#isFull = last;
    const attempt = await chunk.run(file, launch, [...messages, runMessage(file, last)]);
    this.lastUsedAt = performance.now();
    return attempt;
  }

  /** Adds the native stack to an attempt that ended in a native crash, or a hint on how to get it. */
  async explainCrash(file: TestFile, suite: EngineSuite, attempt: Attempt): Promise<Attempt> {
    if (process.platform === 'win32' && this.#settings.backtrace && attempt.outcome === 'crashed') {
      return { ...attempt, reason: `${attempt.reason} --backtrace does not work on Windows.` };
    }
    if (!NATIVE_SIGNALS.includes(attempt.signal ?? '') || attempt.reason?.includes('out of memory')) return attempt;
    const { scope, backtrace, timeoutMs } = this.#settings;
    if (!backtrace) return { ...attempt, reason: `${attempt.reason} Use --backtrace for the native stack.` };
    const { command } = suite.host.launch(file, { pipeline: this.number, shared: false });
    const found = await nativeStack(
      scope,
      { ...command, env: { ...this.#env(), ...suite.env, ...command.env } },
      (scratch) => [this.#startMessage(suite, scratch, false), runMessage(file, true)],
      { timeoutMs: stepTimeoutMs(timeoutMs), signal: this.#interruption.signal },
    );
    return { ...attempt, backtrace: found.backtrace, reason: [attempt.reason, found.problem].join(' ').trim() };
  }

  /** Ends the pipeline's idle process, if it has one. */
  close(): Promise<void> {
    this.#closing ??= Promise.resolve(this.#chunk?.close()).then(() => {
      [this.#chunk, this.#closing] = [undefined, undefined];
    });
    return this.#closing;
  }

  async tearDown(): Promise<void> {
    this.#next.discard();
    if (this.#wasUsed) await this.#runStep('pipelineTeardown');
  }

  interrupt(): void {
    this.#interruption.abort();
    this.#chunk?.interrupt();
  }

  #canReuseProcess(file: TestFile, launch: Launch, shared: boolean): boolean {
    const chunk = this.#chunk;
    if (!chunk || chunk.exit || this.#closing || this.#isFull || !shared || this.warmSuite !== file.suite) return false;
    // A runner may load a file only once in a process, so each of its parts gets another.
    if (chunk.files.some(({ id }) => id === file.id)) return false;
    return JSON.stringify(chunk.process.command) === JSON.stringify(launch.command);
  }

  #startChunk(suite: EngineSuite, launch: Launch, prepared?: TestProcess): Chunk {
    const { scope, spares, pipelines, env: runEnv } = this.#settings;
    const { command, translate } = launch;
    const spec = { pipeline: this.number, pipelineCount: pipelines.most, command, runEnv, suiteEnv: suite.env };
    const process =
      prepared ??
      (translate ? undefined : spares?.take(spec)) ??
      new TestProcess(scope, command, { ...this.#env(), ...suite.env }, { readsStdout: Boolean(translate) });
    const late = rerunsAlone(suite, this.#settings) ? this.#late : { revise: this.#late.revise };
    return new Chunk(process, this.number, this.#settings, late);
  }

  /** Without a core to spare, the next process would only slow the current one, and cost memory. */
  #prepareNext(suite: EngineSuite, { command }: Launch, recipe: string): void {
    const { scope, pipelines } = this.#settings;
    if (!suite.host.loadsAhead || pipelines.most >= usableCores() || !hasSpareMemory()) return;
    const process = new TestProcess(scope, command, { ...this.#env(), ...suite.env }, { readsStdout: false });
    process.send([{ ...this.#startMessage(suite, process.scratch, false), isAhead: true }]);
    this.#next.hold(process, recipe);
  }

  #startMessage(suite: EngineSuite, scratch: string, shared: boolean): StartMessage {
    const { root, leakTimeoutMs, forbidOnly, probes, inOrder: neverRetires } = this.#settings;
    const { settings } = suite.host;
    return {
      type: 'start',
      root,
      scratch,
      shared,
      neverRetires,
      leakTimeoutMs,
      forbidOnly,
      ...probes,
      coverage: suite.coverage,
      settings,
    };
  }

  #env(): Env {
    const { pipelines, scope, env } = this.#settings;
    return { ...env, ...pipelineEnv(this.number, pipelines.most, scope.token) };
  }

  async #runStep(name: 'pipelineSetup' | 'pipelineTeardown', signal?: AbortSignal): Promise<void> {
    const { scope, root, timeoutMs, [name]: line } = this.#settings;
    if (line) await runShellStep(scope, { name, line, cwd: root, env: this.#env(), timeoutMs, signal });
  }
}

function runMessage({ id, absolutePath, selection }: TestFile, last: boolean): RunMessage {
  return { type: 'run', id, absolutePath, last, selection };
}
