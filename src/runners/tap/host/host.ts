import { createRequire } from 'node:module';
import type { RunMessage } from '../../../core/protocol/records.js';
import { watchLingering } from '../../../host/lingering.js';
import { MainModule } from '../../../host/main-module.js';
import { afterProcessEvent, FATAL_ERROR } from '../../../host/process-events.js';
import type { Session } from '../../../host/session.js';
import type { TapSettings } from '../protocol.js';
import { Reuse } from './cleaner.js';
import { Printed } from './stdout.js';
import { loadedTape } from './tape.js';

const { setImmediate } = globalThis;
const { cache } = createRequire(import.meta.url);
const exit = process.exit.bind(process);

/** The current file. */
interface Turn {
  readonly order: RunMessage;
  readonly entry: MainModule;
  readonly printed: Printed;
  hasDrained?: boolean;
  /** The process was told to exit while a test of tape's was unfinished. */
  isCutShort?: boolean;
  retired?: string;
}

/** Runs a file as `node FILE` would. The parent reads its TAP; this only says how it ended. */
export class TapHost {
  readonly #session: Session<TapSettings>;
  #turn: Turn;
  #reuse: Reuse | undefined;
  #isClosed = false;

  constructor(session: Session<TapSettings>) {
    this.#session = session;
    this.#turn = this.#begin();
    // As the first listener, it runs before tape ends its unfinished tests.
    process.on('exit', () => {
      this.#turn.isCutShort = !this.#turn.hasDrained && loadedTape()?.isDone === false;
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
    if (canShare) this.#reuse = new Reuse();
    this.#turn.entry.load();
  }

  #begin(): Turn {
    const order = this.#session.nextFileSync();
    if (!order) {
      this.#isClosed = true;
      return exit(0);
    }
    return { order, entry: new MainModule(order.absolutePath), printed: new Printed() };
  }

  #idleState(): string | undefined {
    const { order, printed } = this.#turn;
    if (printed.isEmpty) return undefined;
    const tape = loadedTape();
    if (tape?.harness._tests.length) return tape.isDone ? `${order.id} ${tape.harness._tests.length}` : undefined;
    return printed.isPlanDone ? order.id : undefined;
  }

  #afterDrain(): void {
    const turn = this.#turn;
    const isFirstTime = !turn.hasDrained;
    turn.hasDrained = true;
    if (!this.#reuse || turn.order.last || turn.retired || turn.printed.isEmpty) return;
    if (isFirstTime) {
      // One more turn of the loop shows whether an ES module has come to its end.
      turn.entry.follow();
      setImmediate(() => {});
      return;
    }
    const force = this.#session.order.neverRetires === true;
    const tape = loadedTape();
    if (!tape?.harness._tests.length) turn.retired = 'the file does not use tape';
    else if (turn.entry.isLoading || !tape.isDone) turn.retired = 'the file never came to its end';
    else if (process.exitCode || (tape.harness._exitCode && !force)) turn.retired = 'the file failed';
    else turn.retired = this.#reuse.clean(tape, force);
    if (turn.retired) return;
    this.#session.endFile(true);
    this.#turn = this.#begin();
    setImmediate(() => this.#turn.entry.load());
  }

  #atExit(): void {
    if (this.#isClosed) return;
    const { order, printed, hasDrained, isCutShort, retired } = this.#turn;
    const isModule = this.#session.order.settings.allowsSilence || hasExports(order.absolutePath);
    if (printed.isEmpty && hasDrained && isModule) printed.addEmptyPlan();
    if (isCutShort) this.#session.flushProbes();
    else this.#session.endFile(false, retired);
  }
}

function hasExports(file: string): boolean {
  const exported: unknown = cache[file]?.exports;
  return typeof exported === 'function' || Object.keys(exported ?? {}).length > 0;
}
