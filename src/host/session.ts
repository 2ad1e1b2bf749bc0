import fs from 'node:fs';
import { dirname } from 'node:path';
import { distPath } from '../core/dist-path.js';
import {
  type Artifact,
  type ChildRecord,
  CONTROL_FD,
  type ParentMessage,
  RECORDS_VARIABLE,
  type RunMessage,
  type StartMessage,
} from '../core/protocol/records.js';
import { INPUTS_VARIABLE, type InputRecorder } from '../features/cache/protocol.js';
import { COVERAGE_VARIABLE } from '../features/coverage/protocol.js';
import { ControlChannel, outputSize, writeLine } from './channel.js';
import { startCodeCache } from './compiling/code-cache.js';
import { isTuningFree, tuneOptimizer } from './compiling/optimizer.js';
import { shareResolutions } from './compiling/resolutions.js';
import { listenForDebugger } from './inspect.js';
import { load } from './natives.js';
import type { Probe, StartProbe } from './probe.js';
import { afterProcessEvent } from './process-events.js';
import { guardOutput, rememberBuiltins, withRealBuiltins } from './real-builtins.js';
import { toTestError } from './test-error.js';

/** A test process's connection to the parent: it reads orders, writes records and holds the probes. */
export class Session<Settings> {
  readonly order: StartMessage<Settings>;
  /** Set by `recordInputs`, in a run that records them. */
  inputs: InputRecorder | undefined;
  readonly #records: number;
  readonly #control = new ControlChannel<ParentMessage>();
  readonly #probes: Probe[] = [];
  readonly #v8Flags: readonly string[];
  #artifacts = 0;

  /**
   * Blocks until the first file is on its way, so a process that is started ahead of need has loaded no user code.
   * A host is preloaded into worker threads too, and there it gets `undefined`.
   */
  static open<Settings>(): Session<Settings> | undefined {
    const path = process.env[RECORDS_VARIABLE];
    if (!path) {
      // A thread inherits the preloads that its process started with, and no later change to NODE_OPTIONS.
      if (process.env[COVERAGE_VARIABLE]) load(distPath('host/coverage-preload.cjs'));
      if (process.env[INPUTS_VARIABLE]) load(distPath('host/inputs-probe.cjs')).followThread();
      return undefined;
    }
    delete process.env[RECORDS_VARIABLE];
    // A process that a test forks must not load the host.
    if (process.execArgv[0] === '--require') process.execArgv.splice(0, 2);
    return new Session(path);
  }

  private constructor(path: string) {
    this.#records = fs.openSync(path, 'a');
    guardOutput();
    const order = this.#control.readSync();
    if (order?.type !== 'start') process.exit(0);
    this.order = order as StartMessage<Settings>;
    if (this.order.inspect) listenForDebugger(this.order.inspect);
    this.#v8Flags = this.order.shared || (isTuningFree && this.order.codeCache) ? tuneOptimizer() : [];
    afterProcessEvent('warning', (warning) => {
      if (!(warning instanceof Error) || !warning.name.includes('Deprecation')) return;
      this.send({ type: 'note', note: { kind: 'deprecation', message: warning.message } });
    });
  }

  /** Starts those of the named probes that this run wants. A runner with coverage of its own leaves that one out. */
  startProbes(...names: readonly ('coverage' | 'inputs')[]): void {
    for (const name of names.filter((wanted) => this.order[wanted])) {
      this.#probes.push((load(distPath(`host/${name}-probe.cjs`)).startProbe as StartProbe)(this.order));
    }
    rememberBuiltins();
  }

  /** Records inputs under a runner with a module system of its own. `runnerCode` matches its packages' files. */
  recordInputs(runnerCode: RegExp): void {
    if (!this.order.inputs) return;
    const probe: Probe & InputRecorder = load(distPath('host/inputs-probe.cjs')).startRunnerProbe(
      this.order,
      runnerCode,
    );
    this.#probes.push(probe);
    this.inputs = probe;
  }

  /** Records inputs where each file runs in a thread of its own, and so inherits none from an earlier file. */
  recordThreadInputs(): void {
    if (!this.order.inputs) return;
    const startProbe: StartProbe = load(distPath('host/inputs-probe.cjs')).startProbe;
    this.#probes.push(startProbe({ ...this.order, shared: false }));
  }

  /** Turns on the code cache, for tests that load through Node's own `require`. Call it before user code loads. */
  cacheCode(start = startCodeCache): void {
    const { codeCache, root, scratch } = this.order;
    if (!codeCache) return;
    this.#probes.push(start(codeCache, this.#v8Flags, this.#probes), shareResolutions(root, dirname(scratch)));
  }

  /** Measures the subprocesses and threads that tests start, which a runner's own coverage misses. */
  coverDescendants(): void {
    if (!this.order.coverage) return;
    this.#probes.push((load(distPath('host/coverage-probe.cjs')).startDescendantsProbe as StartProbe)(this.order));
  }

  /** The next file, or `undefined` when it is time to close. Nothing else runs in the process while it waits. */
  nextFileSync(): RunMessage | undefined {
    return this.#begin(this.#control.readSync());
  }

  /** Like `nextFileSync`, for a runner whose event loop must keep turning between files. */
  async nextFile(): Promise<RunMessage | undefined> {
    return this.#begin(await this.#control.read());
  }

  /** Runs work that all later files depend on, such as a root hook, so that probes credit it to each of them. */
  async forAllFiles<Result>(work: () => Promise<Result>): Promise<Result> {
    for (const probe of this.#probes) probe.setForAllFiles?.(true);
    try {
      return await work();
    } finally {
      for (const probe of this.#probes) probe.setForAllFiles?.(false);
    }
  }

  send(record: ChildRecord): void {
    const isOfTest = record.type === 'test-start' || record.type === 'test-end';
    withRealBuiltins(() => writeLine(this.#records, isOfTest ? { ...record, outputSize: outputSize() } : record));
  }

  /** Fails the current file, or the earlier one with this id, for an error outside any test. */
  sendError(thrown: unknown, file?: string): void {
    this.send({ type: 'error', error: toTestError(thrown), file });
  }

  handOver(kind: Artifact['kind'], data: unknown): void {
    const path = `${this.order.scratch}-${kind}-${++this.#artifacts}.json`;
    withRealBuiltins(() => fs.writeFileSync(path, JSON.stringify(data)));
    this.send({ type: 'artifact', artifact: { kind, path } });
  }

  /** Hands over what the probes have seen. `endFile` does so too; this is for a crash, and for work after the last file. */
  flushProbes(): void {
    withRealBuiltins(() => {
      for (const artifact of this.#probes.flatMap((probe) => probe.flush())) this.send({ type: 'artifact', artifact });
    });
  }

  /** Writes the file's final record. `retired` says why a process that could have been shared takes no more. */
  endFile(reusable: boolean, retired?: string): void {
    this.flushProbes();
    this.send({ type: 'file-end', reusable, retired });
    if (reusable) writeLine(CONTROL_FD, 0);
  }

  #begin(order: ParentMessage | undefined): RunMessage | undefined {
    if (order?.type !== 'run') return undefined;
    for (const probe of this.#probes) withRealBuiltins(() => probe.beginFile?.(order));
    return order;
  }
}
