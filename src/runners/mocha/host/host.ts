import type { RunMessage } from '../../../core/protocol/records.js';
import { afterProcessEvent } from '../../../host/process-events.js';
import type { Session } from '../../../host/session.js';
import { ModuleCache } from '../../../host/sharing/module-cache.js';
import type { MochaSettings } from '../protocol.js';
import { windDown } from './exit.js';
import { FileRunner } from './file-runner.js';
import { openLedger } from './ledger.js';
import { awaitShortTimers, filesAtWork, originOf, trackOrigins } from './origins.js';
import { Verdicts } from './results.js';
import { loadPlugins, setUpFixtures } from './setup.js';

/** The life of one process. */
export class MochaHost {
  readonly #session: Session<MochaSettings>;
  readonly #verdicts: Verdicts;
  #files: FileRunner | undefined;
  /** The file whose final record is still to be sent. */
  #open: RunMessage | undefined;
  #retired: string | undefined;
  #isOver = false;

  constructor(session: Session<MochaSettings>) {
    this.#session = session;
    this.#verdicts = new Verdicts(session);
    this.#begin(session.nextFileSync());
    afterProcessEvent('exit', (code) => this.#exited(code));
  }

  async run(): Promise<void> {
    const { settings, root, shared, leakTimeoutMs } = this.#session.order;
    const verdicts = this.#verdicts;
    const forAllFiles = this.#session.forAllFiles.bind(this.#session);
    const around = { settings, root, verdicts, forAllFiles, record: openLedger(settings.ledger) };
    if (shared || settings.options.delay) trackOrigins();
    let tearDown: (() => Promise<void>) | undefined;
    try {
      const plugins = await loadPlugins(around);
      this.#files = await FileRunner.start(plugins, around);
      tearDown = await forAllFiles(() => setUpFixtures(plugins, around));
      await this.#runFiles(this.#files);
    } catch (error) {
      verdicts.error(error);
    }
    await tearDown?.().catch((error: unknown) => verdicts.error(error, verdicts.lastPassed, ['global teardown']));
    verdicts.idle();
    this.#isOver = true;
    windDown(verdicts, settings.options.exit ? undefined : leakTimeoutMs);
  }

  async #runFiles(files: FileRunner): Promise<void> {
    const { settings, neverRetires } = this.#session.order;
    // What is loaded by now is never evicted, so root hooks keep the modules that they set up.
    if (settings.evicts) await files.begin();
    const modules = settings.evicts ? new ModuleCache() : undefined;
    while (this.#open) {
      this.#retired = await files.run(this.#open);
      const isLast = (this.#retired && !neverRetires) || this.#open.last;
      if (!isLast) await awaitShortTimers(this.#open.absolutePath);
      this.#verdicts.unsettled(filesAtWork());
      if (isLast) break;
      modules?.evict([]);
      this.#open = undefined;
      this.#session.endFile(true);
      this.#begin(await this.#session.nextFile());
    }
    await files.close();
  }

  #begin(order: RunMessage | undefined): void {
    this.#open = order;
    if (order) this.#verdicts.begin(order);
  }

  /** The last file ends with the process, so an exit from a last `after` hook keeps its verdicts. */
  #exited(code: unknown): void {
    const origin = originOf();
    if (code && this.#verdicts.isEarlier(origin)) {
      this.#verdicts.error(new Error(`It made the process exit with code ${code} after its tests.`), origin);
    }
    // An end that no file has brought about is the one that each would have met alone.
    if (!code && origin === undefined && (this.#isOver || this.#files?.isClosing)) this.#verdicts.unsettled(new Set());
    if (this.#open && (this.#isOver || this.#files?.hasEndedTests)) this.#session.endFile(false, this.#retired);
    else this.#session.flushProbes();
  }
}
