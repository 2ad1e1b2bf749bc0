import type { RunMessage } from '../../../core/protocol/records.js';
import { watchLingering } from '../../../host/lingering.js';
import { MainModule } from '../../../host/main-module.js';
import { exit, load, setImmediate } from '../../../host/natives.js';
import { afterProcessEvent, FATAL_ERROR } from '../../../host/process-events.js';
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
    process.on('exit', () => {
      this.#run.isCutShort = !this.#run.hasDrained && loadedTape()?.isDone === false;
    });
    afterProcessEvent(FATAL_ERROR, (error) => session.sendError(error));
    afterProcessEvent('beforeExit', () => this.#afterDrain());
    afterProcessEvent('exit', () => this.#atExit());
    watchLingering(session.order.leakTimeoutMs, {
      idleState: () => this.#idleState(),
      note: (note) => session.send({ type: 'note', note }),
      end: () => exit(),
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

  #idleState(): string | undefined {
    const { order, output } = this.#run;
    if (output.isEmpty) return undefined;
    const tape = loadedTape();
    if (tape?.harness._tests.length) return tape.isDone ? `${order.id} ${tape.harness._tests.length}` : undefined;
    return output.isPlanDone ? order.id : undefined;
  }

  #afterDrain(): void {
    const run = this.#run;
    const isFirstTime = !run.hasDrained;
    run.hasDrained = true;
    if (!this.#cleaner || run.order.last || run.retired || run.output.isEmpty) return;
    if (isFirstTime) {
      // One more turn of the loop shows whether an ES module has come to its end.
      run.entry.watchLoading();
      setImmediate(() => {});
      return;
    }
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
