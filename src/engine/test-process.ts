import fs from 'node:fs';
import type { Duplex } from 'node:stream';
import type { Command, Env, ProcessExit } from '../core/command.js';
import type { Translator } from '../core/protocol/host.js';
import { type ChildRecord, CONTROL_FD, type ParentMessage, RECORDS_VARIABLE } from '../core/protocol/records.js';
import type { Group } from '../process/group.js';
import type { Scope } from '../process/scope.js';
import { Log } from './log.js';
import { RecordReader } from './record-reader.js';

/**
 * A child and its channels. Its output goes straight to files, so no amount of it costs the parent memory,
 * and a grandchild that holds stdout blocks nothing.
 */
export class TestProcess {
  /** As the host gave it. */
  readonly command: Command;
  readonly scratch: string;
  readonly group: Group;
  /** Called when the child asks to be read at once. */
  onRing: (() => void) | undefined;
  /** A line of its records was unreadable, so results may be missing. */
  isDamaged = false;
  readonly #records: Log;
  readonly #reader = new RecordReader();
  readonly #outputs: readonly Log[];
  /** A second reader of stdout, where that carries results. */
  readonly #results: Log | undefined;
  readonly #control: Duplex | undefined;

  constructor(scope: Scope, command: Command, env: Env, options: { readsStdout: boolean }) {
    this.command = command;
    this.scratch = scope.scratchPath();
    this.#records = new Log(`${this.scratch}records`);
    const stdout = new Log(`${this.scratch}stdout`);
    const stderr = options.readsStdout ? new Log(`${this.scratch}stderr`) : stdout;
    this.#outputs = [...new Set([stdout, stderr])];
    this.#results = options.readsStdout ? new Log(stdout.path) : undefined;
    this.group = scope.start(
      { ...command, env: { ...env, ...command.env, [RECORDS_VARIABLE]: this.#records.path } },
      { stdio: ['ignore', stdout.fd, stderr.fd, 'pipe'] },
    );
    this.#control = this.group.stdio[CONTROL_FD] as Duplex | undefined;
    this.#control?.on('data', () => this.onRing?.());
  }

  send(...orders: readonly ParentMessage[]): void {
    this.#control?.write(orders.map((order) => `${JSON.stringify(order)}\n`).join(''));
  }

  /** The records that have arrived. The stdout that came before them goes to the translator first. */
  read(translator: Translator | undefined): ChildRecord[] {
    const records: ChildRecord[] = [];
    this.#records.read((bytes) => {
      for (const record of this.#reader.push(bytes)) {
        if (record) records.push(record);
        else this.isDamaged = true;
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

  /** What it has printed since the last call. `gap` gets the log from which some bytes are left out. */
  takeOutput(gap: (omittedBytes: number, logPath: string) => string): string {
    const texts = this.#outputs.map((log) => log.takeText((omitted) => gap(omitted, log.path)).trimEnd());
    return texts.filter(Boolean).join('\n');
  }

  /** Asks the group to end, and kills it if it is still there after `graceMs`. */
  stop(graceMs: number): Promise<ProcessExit> {
    this.group.signal('SIGTERM');
    const timer = setTimeout(this.group.kill, graceMs);
    return this.group.exited.finally(() => clearTimeout(timer));
  }

  dispose(): void {
    this.#control?.destroy();
    this.#results?.close();
    for (const log of [this.#records, ...this.#outputs]) {
      log.close();
      fs.rmSync(log.path, { force: true });
    }
  }
}
