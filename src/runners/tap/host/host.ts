import type { RunMessage } from '../../../core/protocol/records.js';
import { type LingerOptions, watchLingering } from '../../../host/lingering.js';
import { MainModule } from '../../../host/main-module.js';
import { exit, load, setImmediate } from '../../../host/natives.js';
import { afterProcessEvent, FATAL_ERROR } from '../../../host/process-events.js';
import { guarded } from '../../../host/real-builtins.js';
import type { Session } from '../../../host/session.js';
import type { TapSettings } from '../protocol.js';
import { ProcessCleaner } from './cleaner.js';
import { FileOutput } from './stdout.js';
import { loadedTape } from './tape.js';

/** The state of the file that the process is running. */
interface FileRun {
  readonly order: RunMessage;
  readonly entry: MainModule;
  readonly output: FileOutput;
  hasDrained?: boolean;
  /** The process was told to exit while a test of tape's was unfinished. */
  isCutShort?: boolean;
  retired?: string;
}

/** Runs a file as `node FILE` would. The parent reads its TAP; this only says how it ended. */
export class TapHost {
  readonly #session: Session<TapSettings>;
  #run: FileRun;
  #cleaner: ProcessCleaner | undefined;
  #isClosed = false;

  constructor(session: Session<TapSettings>) {
    this.#session = session;
    this.#run = this.#begin();
    // This listener is the first, so it runs before tape ends its unfinished tests.
    const noteCutShort = (): void => {
      this.#run.isCutShort = !this.#run.hasDrained && loadedTape()?.isDone === false;
    };
    process.on('exit', guarded(noteCutShort));
    afterProcessEvent(FATAL_ERROR, (error) => session.sendError(error));
    afterProcessEvent('beforeExit', () => this.#afterDrain());
    afterProcessEvent('exit', () => this.#atExit());
    watchLingering(session.order.leakTimeoutMs, {
      idleState: () => this.#idleState(),
      send: (record) => session.send(record),
      fail: (message) => session.sendError(message),
      end: () => {
        this.#run.hasDrained = true;
        exit();
      },
    });
  }

  start(canShare: boolean): void {
    process.argv.push(...this.#session.order.settings.args);
    if (canShare) this.#cleaner = new ProcessCleaner();
    this.#run.entry.load();
  }

  #begin(): FileRun {
    const order = this.#session.nextFileSync();
    if (!order) {
      this.#isClosed = true;
      return exit(0);
    }
    return { order, entry: new MainModule(order.absolutePath), output: new FileOutput() };
  }

  #idleState(): ReturnType<LingerOptions['idleState']> {
    const { order, output, entry } = this.#run;
    const tape = loadedTape();
    const tests = tape?.harness._tests.length || (output.isEmpty ? 0 : 1);
    const isDone = tape?.harness._tests.length ? tape.isDone : output.isEmpty ? !entry.isLoading : output.isPlanDone;
    return isDone ? { file: order.id, tests } : undefined;
  }

  #afterDrain(): void {
    const run = this.#run;
    run.hasDrained = true;
    if (!this.#cleaner || run.order.last || run.retired || run.output.isEmpty) return;
    const force = this.#session.order.neverRetires === true;
    const tape = loadedTape();
    if (!tape?.harness._tests.length) run.retired = 'the file does not use tape';
    else if (run.entry.isLoading || !tape.isDone) run.retired = 'the file never came to its end';
    else if (process.exitCode || (tape.harness._exitCode && !force)) run.retired = 'the file failed';
    else run.retired = this.#cleaner.clean(tape, force);
    if (run.retired) return;
    this.#session.endFile(true);
    this.#run = this.#begin();
    setImmediate(() => this.#run.entry.load());
  }

  #atExit(): void {
    if (this.#isClosed) return;
    const { order, output, hasDrained, isCutShort, retired } = this.#run;
    const isModule = this.#session.order.settings.allowsSilence || hasExports(order.absolutePath);
    if (output.isEmpty && hasDrained && isModule) output.addEmptyPlan();
    if (isCutShort) this.#session.flushProbes();
    else this.#session.endFile(false, retired);
  }
}

function hasExports(file: string): boolean {
  const exported: unknown = load.cache[file]?.exports;
  return typeof exported === 'function' || Object.keys(exported ?? {}).length > 0;
}
