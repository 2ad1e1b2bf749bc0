import type { Env } from '../core/command.js';
import type { Launch } from '../core/protocol/host.js';
import type { ParentMessage, RunMessage, StartMessage } from '../core/protocol/records.js';
import type { TestFile } from '../core/test-file.js';
import { NATIVE_SIGNALS, nativeStack } from './backtrace.js';
import { Chunk, type Hindsight, type Try } from './chunk.js';
import { newProcessId, pipelineEnv } from './environment.js';
import { type EngineSettings, type EngineSuite, rerunsAlone } from './settings.js';
import { runShellStep, stepTimeoutMs } from './shell-step.js';
import { TestProcess } from './test-process.js';

/** A numbered place for one process at a time. */
export class Pipeline {
  readonly number: number;
  readonly #settings: EngineSettings;
  readonly #hindsight: Hindsight;
  readonly #interruption = new AbortController();
  #chunk: Chunk | undefined;
  #wasUsed = false;
  #isFull = false;

  constructor(number: number, settings: EngineSettings, hindsight: Hindsight) {
    this.number = number;
    this.#settings = settings;
    this.#hindsight = hindsight;
  }

  /** The suite whose process waits here for another file. */
  get warmSuite(): string | undefined {
    return this.#chunk?.isClosed ? undefined : this.#chunk?.files[0]?.suite;
  }

  get isAsleep(): boolean {
    return this.#chunk?.isAsleep === true;
  }

  /** Resolves to `undefined` if the run was interrupted before the file could start. */
  async run(file: TestFile, suite: EngineSuite, alone: boolean): Promise<Try | undefined> {
    if (!this.#wasUsed) {
      this.#wasUsed = true;
      await this.#step('pipelineSetup', this.#interruption.signal);
    }
    const shared = !alone && suite.chunkSize !== 1;
    const launch = suite.host.launch(file, { pipeline: this.number, shared });
    if (!this.#fits(file, launch, shared)) await this.close();
    if (this.#interruption.signal.aborted) return undefined;

    const chunk = this.#chunk ?? this.#startChunk(suite, launch);
    this.#chunk = chunk;
    const last = !shared || chunk.files.length + 1 === suite.chunkSize;
    const orders: ParentMessage[] =
      chunk.files.length > 0 ? [] : [this.#startOrder(suite, chunk.process.scratch, shared)];
    const tried = await chunk.run(file, launch, [...orders, runOrder(file, last)]);
    this.#isFull = last;
    return tried;
  }

  /** Adds the native stack to a try that ended in a native crash, or a word on how to get it. */
  async explainCrash(file: TestFile, suite: EngineSuite, tried: Try): Promise<Try> {
    if (!NATIVE_SIGNALS.includes(tried.signal ?? '') || tried.reason?.includes('out of memory')) return tried;
    const { scope, backtrace, timeoutMs } = this.#settings;
    if (!backtrace) return { ...tried, reason: `${tried.reason} Use --backtrace for the native stack.` };
    const { command } = suite.host.launch(file, { pipeline: this.number, shared: false });
    const found = await nativeStack(
      scope,
      { ...command, env: { ...this.#env(), ...suite.env, ...command.env } },
      (scratch) => [this.#startOrder(suite, scratch, false), runOrder(file, true)],
      { timeoutMs: stepTimeoutMs(timeoutMs), signal: this.#interruption.signal },
    );
    return { ...tried, backtrace: found.backtrace, reason: [tried.reason, found.remark].join(' ').trim() };
  }

  /** Ends the process that waits here, if any. */
  async close(): Promise<void> {
    await this.#chunk?.close();
    this.#chunk = undefined;
  }

  async tearDown(): Promise<void> {
    if (this.#wasUsed) await this.#step('pipelineTeardown');
  }

  interrupt(): void {
    this.#interruption.abort();
    this.#chunk?.interrupt();
  }

  #fits(file: TestFile, launch: Launch, shared: boolean): boolean {
    const chunk = this.#chunk;
    if (!chunk || chunk.exit || this.#isFull || !shared || this.warmSuite !== file.suite) return false;
    return JSON.stringify(chunk.process.command) === JSON.stringify(launch.command);
  }

  #startChunk(suite: EngineSuite, launch: Launch): Chunk {
    const { scope, spares, pipelines, env: runEnv } = this.#settings;
    const { command, translate } = launch;
    const recipe = { pipeline: this.number, pipelineCount: pipelines.most, command, runEnv, suiteEnv: suite.env };
    const process =
      (translate ? undefined : spares?.take(recipe)) ??
      new TestProcess(scope, command, { ...this.#env(), ...suite.env }, { readsStdout: Boolean(translate) });
    const hindsight = rerunsAlone(suite, this.#settings) ? this.#hindsight : { revise: this.#hindsight.revise };
    return new Chunk(process, this.number, this.#settings, hindsight);
  }

  #startOrder(suite: EngineSuite, scratch: string, shared: boolean): StartMessage {
    const { root, leakTimeoutMs, probes, inOrder: neverRetires } = this.#settings;
    return {
      type: 'start',
      root,
      scratch,
      shared,
      neverRetires,
      leakTimeoutMs,
      ...probes,
      settings: suite.host.settings,
    };
  }

  #env(): Env {
    const { pipelines, scope, env } = this.#settings;
    return { ...env, ...pipelineEnv(this.number, pipelines.most, newProcessId(scope.token)) };
  }

  async #step(name: 'pipelineSetup' | 'pipelineTeardown', signal?: AbortSignal): Promise<void> {
    const { scope, root, timeoutMs, [name]: line } = this.#settings;
    if (line) await runShellStep(scope, { name, line, cwd: root, env: this.#env(), timeoutMs, signal });
  }
}

function runOrder({ id, absolutePath }: TestFile, last: boolean): RunMessage {
  return { type: 'run', id, absolutePath, last };
}
