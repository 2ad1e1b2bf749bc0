import fs from 'node:fs';
import type { RunMessage } from '../../../core/protocol/records.js';
import { writeLine } from '../../../host/channel.js';
import { afterProcessEvent } from '../../../host/process-events.js';
import type { Session } from '../../../host/session.js';
import type { MochaSettings } from '../protocol.js';
import { exitWhenDrained } from './exit.js';
import { FileRunner } from './file-runner.js';
import { awaitShortTimers, filesWithOpenHandles, originOf, trackOrigins } from './origins.js';
import { ResultSender } from './results.js';
import { loadPlugins, setUpFixtures } from './setup.js';

/** Runs Mocha files one after the other, between the process's root hooks and global fixtures. */
export class MochaHost {
  readonly #session: Session<MochaSettings>;
  readonly #results: ResultSender;
  #files: FileRunner | undefined;
  /** The file whose final record is still to be sent. */
  #open: RunMessage | undefined;
  #retired: string | undefined;
  #isOver = false;

  constructor(session: Session<MochaSettings>) {
    this.#session = session;
    this.#results = new ResultSender(session);
    this.#begin(session.nextFileSync());
    afterProcessEvent('exit', (code) => this.#exited(code));
  }

  async run(): Promise<void> {
    const { settings, root, shared, leakTimeoutMs } = this.#session.order;
    const results = this.#results;
    const forAllFiles = this.#session.forAllFiles.bind(this.#session);
    const context = {
      start: this.#session.order,
      settings,
      root,
      results,
      forAllFiles,
      log: writeLine.bind(null, fs.openSync(settings.runLog, 'a')),
    };
    if (shared || settings.options.delay) trackOrigins();
    let tearDown: (() => Promise<void>) | undefined;
    try {
      const plugins = await loadPlugins(context);
      this.#files = await FileRunner.start(plugins, context);
      tearDown = await forAllFiles(() => setUpFixtures(plugins, context));
      await this.#runFiles(this.#files);
    } catch (error) {
      results.error(error);
    }
    await tearDown?.().catch((error: unknown) => results.error(error, results.lastPassedFile, ['global teardown']));
    results.idle();
    this.#isOver = true;
    exitWhenDrained(results, settings.options.exit ? undefined : leakTimeoutMs);
  }

  async #runFiles(files: FileRunner): Promise<void> {
    const { neverRetires } = this.#session.order;
    while (this.#open) {
      this.#retired = await files.run(this.#open);
      const isLast = (this.#retired && !neverRetires) || this.#open.last;
      if (!isLast) await awaitShortTimers(this.#open.absolutePath);
      this.#results.unsettled(filesWithOpenHandles());
      if (isLast) break;
      this.#open = undefined;
      this.#session.endFile(true);
      this.#begin(await this.#session.nextFile());
    }
    await files.close();
  }

  #begin(order: RunMessage | undefined): void {
    this.#open = order;
    if (order) this.#results.begin(order);
  }

  /** Ends the last file as the process exits, so that an exit from a last `after` hook keeps its results. */
  #exited(code: unknown): void {
    const origin = originOf();
    if (code && this.#results.isEarlier(origin)) {
      this.#results.error(new Error(`It made the process exit with code ${code} after its tests.`), origin);
    }
    // An exit that no file has caused is the one that each would have met alone, so none need be rerun.
    if (!code && origin === undefined && (this.#isOver || this.#files?.isClosing)) this.#results.unsettled(new Set());
    if (this.#open && (this.#isOver || this.#files?.hasEndedTests)) this.#session.endFile(false, this.#retired);
    else this.#session.flushProbes();
  }
}
