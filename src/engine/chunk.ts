import type { ProcessExit } from '../core/command.js';
import type { Launch, Translator } from '../core/protocol/host.js';
import type { ChildRecord, ParentMessage } from '../core/protocol/records.js';
import { isFailure } from '../core/results.js';
import type { TestFile } from '../core/test-file.js';
import { CpuMeter } from '../process/capacity.js';
import type { Attempt } from './job.js';
import type { EngineSettings } from './settings.js';
import { TestOutputs } from './test-output.js';
import type { TestProcess } from './test-process.js';
import { type FileEnd, Recording, type Verdict } from './verdict.js';

const POLL_MS = 100;
const SLOW_MS = 30_000;
/** A host ends a leaking process itself and names the open handles. The engine kills it this much later. */
const LEAK_GRACE_MS = 2000;
const MAX_OUTPUT_BYTES = 4 * 1024 ** 3;

/** Receives what becomes known about an attempt, by its `key`, after the attempt has ended. */
export interface LateResultListener {
  revise(attemptKey: object, late: Verdict): void;
  /** The process ended before this attempt's leftover async work did. Absent where no file may be rerun alone. */
  readonly recheck?: (attemptKey: object) => void;
}

/** The state of one file in the process, from the `run` or `close` message to the child's answer or exit. */
interface FileRun {
  readonly file: TestFile;
  readonly recording: Recording;
  readonly outputs: TestOutputs;
  readonly isClosing: boolean;
  readonly startedAt: number;
  readonly finish: (end: FileEnd) => void;
  translator?: Translator;
  progressAt: number;
  firstTestAt?: number;
  lastTestAt?: number;
  endedAt?: number;
  wasReportedSlow?: boolean;
  isAsleep?: boolean;
  sleptMs: number;
  cpuMs?: number;
  /** Set when the engine kills the process: how the file then counts as having ended. */
  killedAs?: (exit: ProcessExit) => FileEnd;
}

/** Runs files in one process, one after the other, and watches that process for timeouts, leaks and crashes. */
export class Chunk {
  readonly process: TestProcess;
  readonly files: TestFile[] = [];
  /** Set once the process has ended. */
  exit: ProcessExit | undefined;
  isClosed = false;
  #retired: string | undefined;
  #current: FileRun | undefined;
  #unsettled: readonly string[] = [];
  #wasInterrupted = false;
  readonly #attemptKeys = new Map<TestFile, object>();
  readonly #cpu: CpuMeter;
  readonly #pipeline: number;
  readonly #settings: EngineSettings;
  readonly #late: LateResultListener;

  constructor(process: TestProcess, pipeline: number, settings: EngineSettings, late: LateResultListener) {
    this.process = process;
    this.#cpu = new CpuMeter(process.group.pid);
    this.#pipeline = pipeline;
    this.#settings = settings;
    this.#late = late;
    settings.emit({ type: 'process-started', pipeline, pid: process.group.pid, command: process.command });
    process.onWake = () => this.#read();
    void process.group.exited.then((exit) => {
      this.exit = exit;
      this.#finishIfExited();
    });
  }

  async run(file: TestFile, launch: Launch, messages: readonly ParentMessage[]): Promise<Attempt> {
    const followedOthers = this.files.length > 0;
    const key = {};
    this.files.push(file);
    this.#attemptKeys.set(file, key);
    const {
      recording,
      end,
      startedAt,
      firstTestAt = startedAt,
      lastTestAt = Infinity,
      sleptMs,
      cpuMs,
    } = await this.#send(file, messages, launch);
    const durationMs = performance.now() - startedAt;
    const output = this.#takeOutput(file, recording);
    const isOutOfMemory = end.kind === 'crashed' && output.includes('heap out of memory');
    const explained = isOutOfMemory ? { ...end, cause: 'It ran out of memory.' } : end;
    if (this.exit) this.#dispose(this.exit);
    const { artifacts, outlines, snapshots, snapshotUse, stopsRun } = recording;
    return {
      ...recording.verdict(file.path, explained, this.#settings.failOnLeak),
      key,
      output,
      artifacts,
      outlines,
      snapshots,
      snapshotUse,
      signal: ('exit' in end && end.exit?.signal) || undefined,
      stopsRun,
      followedOthers,
      pipeline: this.#pipeline,
      startMs: startedAt - this.#settings.epoch,
      durationMs,
      // A record is read half a poll after it was written, on average.
      startupMs: Math.max(0, firstTestAt - startedAt - POLL_MS / 2),
      windDownMs: Math.max(0, startedAt + durationMs - lastTestAt),
      sleptMs,
      cpuMs,
    };
  }

  /**
   * Lets the process run its last hooks and exit. A failure now belongs to the last file, unless an earlier file
   * still has async work pending: then each suspect is rerun alone.
   */
  async close(): Promise<void> {
    const last = this.files.at(-1);
    if (this.isClosed || !last) return;
    const { recording, end } = await this.#send(last, [{ type: 'close' }]);
    const output = this.#takeOutput(last, recording);
    const artifacts = recording.artifacts.map((artifact) => ({ ...artifact, suite: last?.suite }));
    if (artifacts.length > 0) this.#settings.accept(artifacts, undefined);
    const { outcome, reason } = new Recording().verdict(last.path, end, false);
    if (isFailure(outcome) && this.#unsettled.some((id) => id !== last.id)) {
      this.#unsettled = [...this.#unsettled, last.id];
      const message = `${reason} Each file that may be the cause is run again alone.`;
      recording.notes.push({ kind: 'warning', message });
      this.#revise(last, recording, { kind: 'finished' }, output);
    } else if (end.kind !== 'interrupted') this.#revise(last, recording, end, output);
    if (this.exit) this.#dispose(this.exit);
  }

  get isAsleep(): boolean {
    return this.#current?.isAsleep === true;
  }

  interrupt(): void {
    if (this.#current) this.#current.killedAs ??= () => ({ kind: 'interrupted' });
    this.#wasInterrupted = true;
    this.process.stop();
  }

  #send(file: TestFile, messages: readonly ParentMessage[], launch?: Launch): Promise<FileRun & { end: FileEnd }> {
    return new Promise((resolve) => {
      const timer = setInterval(() => this.#poll(run), POLL_MS);
      const now = performance.now();
      const run: FileRun = {
        file,
        recording: new Recording(),
        outputs: new TestOutputs(this.process.outputAt),
        isClosing: !launch,
        startedAt: now,
        progressAt: now,
        sleptMs: 0,
        killedAs: this.#wasInterrupted ? () => ({ kind: 'interrupted' }) : undefined,
        finish: (end) => {
          clearInterval(timer);
          this.#readCpu(run);
          this.#showOutput(true);
          this.#current = undefined;
          resolve({ ...run, end });
        },
      };
      run.translator = launch?.translate?.((record) => this.#receive(run, record));
      this.#current = run;
      this.process.send(messages);
      this.#finishIfExited();
    });
  }

  #receive(run: FileRun, record: ChildRecord): void {
    const earlier = 'file' in record && record.file !== run.file.id && this.files.find(({ id }) => id === record.file);
    if (earlier) {
      this.#revise(earlier, new Recording().add(record), { kind: 'finished' }, '');
    } else if (record.type === 'unsettled') {
      if (this.#late.recheck) this.#unsettled = record.files;
    } else if (record.type === 'file-end') {
      run.endedAt = performance.now();
      this.#retired ??= record.retired;
    } else {
      if (record.type === 'test-end' || record.type === 'alive') run.progressAt = performance.now();
      if (record.type === 'test-end') run.lastTestAt = run.progressAt;
      if (record.type === 'test-start') run.firstTestAt ??= performance.now();
      run.recording.add(run.outputs.attach(record, run.recording.running));
    }
  }

  #read(): void {
    const run = this.#current;
    if (!run) return;
    const records = this.process.read(run.translator);
    for (const record of records) this.#receive(run, record);
    if (this.process.hasBadRecord) {
      this.#kill(run, (exit) => ({ kind: 'crashed', exit, cause: 'One of its result records was unreadable.' }));
    } else if (!run.killedAs && !run.isClosing && records.some((r) => r.type === 'file-end' && r.reusable)) {
      run.translator?.end(undefined);
      run.finish({ kind: 'finished' });
    }
  }

  #poll(run: FileRun): void {
    const { emit, timeoutMs, leakTimeoutMs } = this.#settings;
    const { file, recording } = run;
    const before = [recording.tests.length, recording.running.at(-1)] as const;
    this.#showOutput(false);
    this.#read();
    if (this.#current !== run) return;

    this.#readCpu(run);
    run.isAsleep = this.#cpu.isAsleep;
    if (run.isAsleep) run.sleptMs += POLL_MS;
    const now = performance.now();
    const [testsDone, running] = [recording.tests.length, recording.running.at(-1)];
    if (!run.isClosing && (testsDone !== before[0] || running !== before[1])) {
      const finished = recording.tests.slice(before[0]);
      emit({ type: 'file-progress', file, pipeline: this.#pipeline, testsDone, running, finished });
    }
    if (!run.wasReportedSlow && now - run.startedAt > SLOW_MS) {
      run.wasReportedSlow = true;
      emit({ type: 'file-slow', file, elapsedMs: now - run.startedAt, running });
    }
    const limitMs = this.#settings.probes.inspect ? Infinity : (file.timeoutMs ?? timeoutMs);
    if (run.endedAt !== undefined) {
      if (now - run.endedAt < leakTimeoutMs + LEAK_GRACE_MS) return;
      recording.add({ type: 'note', note: { kind: 'leak', message: 'The process outlived its tests.' } });
      this.#kill(run, () => ({ kind: 'finished' }));
    } else if (now - run.progressAt > limitMs + (run.isClosing ? leakTimeoutMs : 0)) {
      this.#kill(run, () => ({ kind: 'timed-out', silentMs: limitMs }));
    } else if (this.process.unreadOutputBytes() > MAX_OUTPUT_BYTES) {
      this.#kill(run, (exit) => ({ kind: 'crashed', exit, cause: 'It printed more than the limit of 4 GiB.' }));
    }
  }

  #showOutput(isOver: boolean): void {
    const text = this.#settings.noCapture && this.process.tailOutput(isOver);
    if (text) this.#settings.emit({ type: 'output', text });
  }

  #readCpu(run: FileRun): void {
    const usedMs = this.exit ? undefined : this.#cpu.read();
    if (usedMs !== undefined) run.cpuMs = (run.cpuMs ?? 0) + usedMs;
  }

  #kill(run: FileRun, as: FileRun['killedAs']): void {
    run.killedAs ??= as;
    this.process.group.kill();
  }

  #finishIfExited(): void {
    const { exit } = this;
    if (!exit) return;
    this.#read();
    const run = this.#current;
    if (!run) return;
    if (!run.killedAs) run.translator?.end(exit);
    if (run.killedAs) run.finish(run.killedAs(exit));
    else if (this.process.isCutOff) run.finish({ kind: 'crashed', exit, cause: 'Its last result record was cut off.' });
    else run.finish({ kind: run.endedAt !== undefined || run.isClosing ? 'finished' : 'crashed', exit });
  }

  #revise(file: TestFile, recording: Recording, end: FileEnd, output: string): void {
    const verdict = recording.verdict(file.path, end, this.#settings.failOnLeak);
    const key = this.#attemptKeys.get(file);
    if (key && (verdict.outcome !== 'passed' || verdict.notes.length > 0))
      this.#late.revise(key, { ...verdict, output });
  }

  #takeOutput(file: TestFile, recording: Recording): string {
    return this.process.takeOutput((omittedBytes, logPath) => {
      const kept = this.#settings.keepOutput(file, logPath);
      const where = kept ? `all of it is in ${kept}` : 'it could not be saved';
      recording.notes.push({ kind: 'warning', message: `The output is too long to show whole; ${where}` });
      return `${omittedBytes} bytes of output are left out; ${where}`;
    });
  }

  #dispose(exit: ProcessExit): void {
    this.isClosed = true;
    this.process.dispose();
    const files = this.files.map((file) => file.id);
    const { pid } = this.process.group;
    const unsettled = files.length > 1 ? this.#unsettled : [];
    for (const [file, key] of this.#attemptKeys) if (unsettled.includes(file.id)) this.#late.recheck?.(key);
    this.#settings.emit({ type: 'process-ended', pipeline: this.#pipeline, pid, exit, files, retired: this.#retired });
  }
}
