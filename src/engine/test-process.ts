import type { Duplex } from 'node:stream';
import type { Command, Env } from '../core/command.js';
import type { Translator } from '../core/protocol/host.js';
import { type ChildRecord, CONTROL_FD, type ParentMessage, RECORDS_VARIABLE } from '../core/protocol/records.js';
import type { Group } from '../process/group.js';
import { removeIfPossible } from '../process/remove.js';
import type { Scope } from '../process/scope.js';
import { Log, LogTail } from './log.js';
import { RecordReader } from './record-reader.js';

const STOP_GRACE_MS = 1000;

/**
 * A child and its channels. Its output goes straight to files, so no amount of it costs the parent memory,
 * and a grandchild that holds stdout blocks nothing.
 */
export class TestProcess {
  /** The command as the runner's `Host` gave it, without the pipeline's variables. */
  readonly command: Command;
  readonly scratch: string;
  readonly group: Group;
  /** Called when the child asks the parent to read its records at once. */
  onWake: (() => void) | undefined;
  /** A line of the records file was unreadable, so results may be missing. */
  hasBadRecord = false;
  readonly #records: Log;
  readonly #reader = new RecordReader();
  readonly #outputs: readonly Log[];
  /** A second reader of stdout, for a program that prints its results there. */
  readonly #results: Log | undefined;
  #tails: readonly LogTail[] | undefined;
  readonly #control: Duplex | undefined;

  constructor(scope: Scope, command: Command, env: Env, options: { readsStdout: boolean }) {
    this.command = command;
    this.scratch = scope.scratchPath();
    this.#records = new Log(`${this.scratch}records`);
    const stdout = new Log(`${this.scratch}stdout`);
    const stderr = options.readsStdout && !command.shell ? new Log(`${this.scratch}stderr`) : stdout;
    this.#outputs = [...new Set([stdout, stderr])];
    this.#results = options.readsStdout ? new Log(stdout.path) : undefined;
    this.group = scope.start(
      { ...command, env: { ...env, ...command.env, [RECORDS_VARIABLE]: this.#records.path } },
      { stdio: ['ignore', stdout.fd, stderr.fd, 'pipe'] },
    );
    this.#control = this.group.stdio[CONTROL_FD] as Duplex | undefined;
    this.#control?.on('data', () => this.onWake?.());
  }

  send(messages: readonly ParentMessage[]): void {
    this.#control?.write(messages.map((message) => `${JSON.stringify(message)}\n`).join(''));
  }

  /** Returns the new records. The stdout that came before them goes to the translator first. */
  read(translator: Translator | undefined): ChildRecord[] {
    const records: ChildRecord[] = [];
    this.#records.read((bytes) => {
      for (const record of this.#reader.push(bytes)) {
        if (record) records.push(record);
        else this.hasBadRecord = true;
      }
    });
    this.#results?.read((bytes) => translator?.stdout(Buffer.from(bytes)));
    return records;
  }

  get isCutOff(): boolean {
    return this.#reader.isCutOff;
  }

  unreadOutputBytes(): number {
    return this.#outputs.reduce((sum, log) => sum + log.unreadBytes(), 0);
  }

  /** Returns the lines that have been written since the last call, and leaves them for `takeOutput` too. */
  tailOutput(isOver: boolean): string {
    this.#tails ??= this.#outputs.map((log) => new LogTail(log.path));
    return this.#tails.map((tail) => tail.takeLines(isOver)).join('');
  }

  /** Returns the output since the last call. `gap` words the notice for the bytes that are left out of a long log. */
  takeOutput(gap: (omittedBytes: number, logPath: string) => string): string {
    const texts = this.#outputs.map((log) => log.takeText((omitted) => gap(omitted, log.path)).trimEnd());
    return texts.filter(Boolean).join('\n');
  }

  /** Returns a part of stdout by its offsets, unless stdout carries the results. */
  readonly outputAt = (from: number, to: number, keptBytes: number): string =>
    (!this.#results && this.#outputs[0]?.textAt(from, to, keptBytes)) || '';

  /** Asks the process group to end, and kills it if it is still there after a grace period. */
  stop(): void {
    this.group.signal('SIGTERM');
    void this.group.wait(STOP_GRACE_MS);
  }

  dispose(): void {
    this.#control?.destroy();
    for (const reader of [this.#results, ...(this.#tails ?? [])]) reader?.close();
    for (const log of [this.#records, ...this.#outputs]) {
      log.close();
      removeIfPossible(log.path);
    }
  }
}
