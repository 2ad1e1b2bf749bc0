import type { ProcessExit } from '../core/command.js';
import type { Launch, Translator } from '../core/protocol/host.js';
import type { Artifact, ChildRecord, ParentMessage } from '../core/protocol/records.js';
import { isFailure } from '../core/results.js';
import type { TestFile } from '../core/test-file.js';
import { sleepMeter } from '../process/capacity.js';
import { type Attempt, addRecord, type FileEnd, judge, newAttempt, type Verdict } from './attempt.js';
import type { EngineSettings } from './settings.js';
import type { TestProcess } from './test-process.js';

const POLL_MS = 100;
const SLOW_MS = 30_000;
/** A host ends its own leaks and says what held it; the engine steps in this much later. */
const LEAK_GRACE_MS = 2000;
const STOP_GRACE_MS = 1000;
const MOST_OUTPUT_BYTES = 4 * 1024 ** 3;

/** One try at a file, ended. */
export interface Try extends Verdict {
  /** Stands for this try in a later revision. */
  readonly key: object;
  readonly output: string;
  readonly backtrace?: string;
  readonly artifacts: readonly Artifact[];
  readonly signal?: string;
  readonly stopsRun: boolean;
  /** Other files ran before it in its process. */
  readonly followedOthers: boolean;
  readonly pipeline: number;
  readonly startMs: number;
  readonly durationMs: number;
}

/** Gets what came to light about a file after its end. */
export interface Hindsight {
  revise(tryKey: object, late: Verdict & { readonly output: string }): void;
  /** The process ended before this file's leftover work did. Absent where no file may run alone. */
  readonly recheck?: (tryKey: object) => void;
}

/** The time from an order to the child's answer or exit. */
interface Turn {
  readonly file: TestFile;
  readonly attempt: Attempt;
  readonly isClosing: boolean;
  readonly startedAt: number;
  readonly finish: (end: FileEnd) => void;
  translator?: Translator;
  progressAt: number;
  endedAt?: number;
  wasNamedSlow?: boolean;
  readonly hasSlept: () => boolean;
  isAsleep?: boolean;
  sleptMs: number;
  /** Why the engine killed the process. */
  killedAs?: (exit: ProcessExit) => FileEnd;
}

/** The files that one process runs, one after the other, and the watch over that process. */
export class Chunk {
  readonly process: TestProcess;
  readonly files: TestFile[] = [];
  /** Set once the process has ended. */
  exit: ProcessExit | undefined;
  #retired: string | undefined;
  #turn: Turn | undefined;
  #unsettled: readonly string[] = [];
  #isClosed = false;
  #wasInterrupted = false;
  readonly #tryKeys = new Map<TestFile, object>();
  readonly #pipeline: number;
  readonly #settings: EngineSettings;
  readonly #hindsight: Hindsight;

  constructor(process: TestProcess, pipeline: number, settings: EngineSettings, hindsight: Hindsight) {
    this.process = process;
    this.#pipeline = pipeline;
    this.#settings = settings;
    this.#hindsight = hindsight;
    settings.emit({ type: 'process-started', pipeline, pid: process.group.pid, command: process.command });
    process.onRing = () => this.#read();
    void process.group.exited.then((exit) => {
      this.exit = exit;
      this.#settleExit();
    });
  }

  async run(file: TestFile, launch: Launch, orders: readonly ParentMessage[]): Promise<Try> {
    const followedOthers = this.files.length > 0;
    const key = {};
    this.files.push(file);
    this.#tryKeys.set(file, key);
    const { attempt, end, startedAt, sleptMs } = await this.#take(file, orders, launch);
    const durationMs = performance.now() - startedAt;
    if (sleptMs > durationMs / 2) this.#settings.emit({ type: 'file-slept', file });
    const output = this.#takeOutput(file, attempt);
    const isOutOfMemory = end.kind === 'crashed' && output.includes('heap out of memory');
    const explained = isOutOfMemory ? { ...end, cause: 'It ran out of memory.' } : end;
    if (this.exit) this.#dispose(this.exit);
    return {
      ...judge(file.path, attempt, explained, this.#settings.failOnLeak),
      key,
      output,
      artifacts: attempt.artifacts,
      signal: ('exit' in end && end.exit?.signal) || undefined,
      stopsRun: attempt.stopsRun,
      followedOthers,
      pipeline: this.#pipeline,
      startMs: startedAt - this.#settings.epoch,
      durationMs,
    };
  }

  /** Lets the process run its last hooks and exit. What goes wrong now belongs to its last file, unless another is still at work. */
  async close(): Promise<void> {
    const last = this.files.at(-1);
    if (this.#isClosed || !last) return;
    const { attempt, end } = await this.#take(last, [{ type: 'close' }]);
    const output = this.#takeOutput(last, attempt);
    if (attempt.artifacts.length > 0) this.#settings.accept(attempt.artifacts, undefined);
    const { outcome, reason } = judge(last.path, newAttempt(), end, false);
    if (isFailure(outcome) && this.#unsettled.some((id) => id !== last.id)) {
      this.#unsettled = [...this.#unsettled, last.id];
      attempt.notes.push({ kind: 'warning', message: `${reason} Each file that may be the cause is run again alone.` });
      this.#reviseWith(last, attempt, { kind: 'finished' }, output);
    } else if (end.kind !== 'interrupted') this.#reviseWith(last, attempt, end, output);
    if (this.exit) this.#dispose(this.exit);
  }

  get isAsleep(): boolean {
    return this.#turn?.isAsleep === true;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  interrupt(): void {
    if (this.#turn) this.#turn.killedAs ??= () => ({ kind: 'interrupted' });
    this.#wasInterrupted = true;
    void this.process.stop(STOP_GRACE_MS);
  }

  #take(file: TestFile, orders: readonly ParentMessage[], launch?: Launch): Promise<Turn & { end: FileEnd }> {
    return new Promise((resolve) => {
      const timer = setInterval(() => this.#watch(turn), POLL_MS);
      const now = performance.now();
      const turn: Turn = {
        file,
        attempt: newAttempt(),
        isClosing: !launch,
        startedAt: now,
        progressAt: now,
        hasSlept: sleepMeter(this.process.group.pid),
        sleptMs: 0,
        killedAs: this.#wasInterrupted ? () => ({ kind: 'interrupted' }) : undefined,
        finish: (end) => {
          clearInterval(timer);
          this.#turn = undefined;
          resolve({ ...turn, end });
        },
      };
      turn.translator = launch?.translate?.((record) => this.#receive(turn, record));
      this.#turn = turn;
      this.process.send(...orders);
      this.#settleExit();
    });
  }

  #receive(turn: Turn, record: ChildRecord): void {
    const earlier = 'file' in record && record.file !== turn.file.id && this.files.find(({ id }) => id === record.file);
    if (earlier) {
      const attempt = newAttempt();
      addRecord(attempt, record);
      this.#reviseWith(earlier, attempt, { kind: 'finished' }, '');
    } else if (record.type === 'unsettled') {
      if (this.#hindsight.recheck) this.#unsettled = record.files;
    } else if (record.type === 'file-end') {
      turn.endedAt = performance.now();
      this.#retired ??= record.retired;
    } else {
      if (record.type === 'test-end' || record.type === 'alive') turn.progressAt = performance.now();
      addRecord(turn.attempt, record);
    }
  }

  #read(): void {
    const turn = this.#turn;
    if (!turn) return;
    const records = this.process.read(turn.translator);
    for (const record of records) this.#receive(turn, record);
    if (this.process.isDamaged) {
      this.#kill(turn, (exit) => ({ kind: 'crashed', exit, cause: 'One of its result records was unreadable.' }));
    } else if (!turn.killedAs && !turn.isClosing && records.some((r) => r.type === 'file-end' && r.reusable)) {
      turn.translator?.end(undefined);
      turn.finish({ kind: 'finished' });
    }
  }

  #watch(turn: Turn): void {
    const { emit, timeoutMs, leakTimeoutMs } = this.#settings;
    const { file, attempt } = turn;
    const before = [attempt.tests.length, attempt.running.at(-1)];
    this.#read();
    if (this.#turn !== turn) return;

    turn.isAsleep = turn.hasSlept();
    if (turn.isAsleep) turn.sleptMs += POLL_MS;
    const now = performance.now();
    const [testsDone, running] = [attempt.tests.length, attempt.running.at(-1)];
    if (!turn.isClosing && (testsDone !== before[0] || running !== before[1])) {
      emit({ type: 'file-progress', file, pipeline: this.#pipeline, testsDone, running });
    }
    if (!turn.wasNamedSlow && now - turn.startedAt > SLOW_MS) {
      turn.wasNamedSlow = true;
      emit({ type: 'file-slow', file, elapsedMs: now - turn.startedAt, running });
    }
    const limitMs = file.timeoutMs ?? timeoutMs;
    if (turn.endedAt !== undefined) {
      if (now - turn.endedAt < leakTimeoutMs + LEAK_GRACE_MS) return;
      addRecord(attempt, { type: 'note', note: { kind: 'leak', message: 'The process outlived its tests.' } });
      this.#kill(turn, () => ({ kind: 'finished' }));
    } else if (now - turn.progressAt > limitMs + (turn.isClosing ? leakTimeoutMs : 0)) {
      this.#kill(turn, () => ({ kind: 'timed-out', silentMs: limitMs }));
    } else if (this.process.unreadOutputBytes() > MOST_OUTPUT_BYTES) {
      this.#kill(turn, (exit) => ({ kind: 'crashed', exit, cause: 'It printed more than the limit of 4 GiB.' }));
    }
  }

  #kill(turn: Turn, as: Turn['killedAs']): void {
    turn.killedAs ??= as;
    this.process.group.kill();
  }

  #settleExit(): void {
    const { exit } = this;
    if (!exit) return;
    this.#read();
    const turn = this.#turn;
    if (!turn) return;
    if (turn.killedAs) {
      turn.finish(turn.killedAs(exit));
      return;
    }
    turn.translator?.end(exit);
    if (this.process.isCutOff) turn.finish({ kind: 'crashed', exit, cause: 'Its last result record was cut off.' });
    else turn.finish({ kind: turn.endedAt !== undefined || turn.isClosing ? 'finished' : 'crashed', exit });
  }

  #reviseWith(file: TestFile, attempt: Attempt, end: FileEnd, output: string): void {
    const verdict = judge(file.path, attempt, end, this.#settings.failOnLeak);
    const key = this.#tryKeys.get(file);
    if (key && (verdict.outcome !== 'passed' || verdict.notes.length > 0))
      this.#hindsight.revise(key, { ...verdict, output });
  }

  #takeOutput(file: TestFile, attempt: Attempt): string {
    return this.process.takeOutput((omittedBytes, logPath) => {
      const kept = this.#settings.keepOutput(file, logPath);
      const where = kept ? `all of it is in ${kept}` : 'it could not be saved';
      attempt.notes.push({ kind: 'warning', message: `The output is too long to show whole; ${where}` });
      return `${omittedBytes} bytes of output are left out; ${where}`;
    });
  }

  #dispose(exit: ProcessExit): void {
    this.#isClosed = true;
    this.process.dispose();
    const files = this.files.map((file) => file.id);
    const { pid } = this.process.group;
    const doubtful = files.length > 1 ? this.#unsettled : [];
    for (const [file, key] of this.#tryKeys) if (doubtful.includes(file.id)) this.#hindsight.recheck?.(key);
    this.#settings.emit({ type: 'process-ended', pipeline: this.#pipeline, pid, exit, files, retired: this.#retired });
  }
}
