// Makes this process a worker of AVA's: it loads AVA's code for a child process, and answers that code's messages itself.
// To take a further file, it loads only the few modules anew that hold a worker's state.
import path from 'node:path';
import type { RunMessage } from '../../../core/protocol/records.js';
import { exit, load, setImmediate } from '../../../host/natives.js';
import { afterProcessEvent, FATAL_ERROR } from '../../../host/process-events.js';
import { guarded } from '../../../host/real-builtins.js';
import type { Session } from '../../../host/session.js';
import { Cleaner, countExitListeners, LISTENS_FOR_EXIT } from '../../../host/sharing/cleaner.js';
import { fileOf } from '../../../host/sharing/internals.js';
import { esModuleCache } from '../../../host/sharing/module-cache.js';
import type { AvaSettings } from '../protocol.js';
import { ANSWERS, importFromAva } from './library.js';
import { type AvaEvent, ResultSender } from './results.js';

type Listener = [event: string | symbol, listener: (...args: unknown[]) => void];

/** From AVA's folder: the modules that serve one file only, and of those the one that a test imports. */
const WORKER_STATE = /^entrypoints[\\/]|^lib[\\/](chalk|worker[\\/](base|main|options|state|completion-handlers))\./;
const TEST_FUNCTION = /^lib[\\/]worker[\\/]main\./;

const emitter: NodeJS.EventEmitter = process;
const allListeners = (): Listener[] =>
  emitter.eventNames().flatMap((event) => emitter.rawListeners(event).map((listener) => [event, listener] as Listener));

/** The paths and URLs under which Node holds those of AVA's modules that match. */
function loadedModules(folder: string, pattern: RegExp): string[] {
  return [...Object.keys(load.cache), ...(esModuleCache()?.keys() ?? [])].filter((key) => {
    const file = fileOf(key) ?? key;
    return file.startsWith(folder + path.sep) && pattern.test(file.slice(folder.length + 1));
  });
}

/** Call it when the preloads have run. The function makes the process fit for another file, or says why it isn't. */
function createCleaner(folder: string): (force: boolean) => string | undefined {
  // Such a module adds its hooks to one file, and would not load again for the next.
  if (loadedModules(folder, TEST_FUNCTION).length > 0) return () => 'a preloaded module imports AVA';
  const cleaner = new Cleaner();
  return (force) => {
    const obstacle = force ? void cleaner.modules.evict([]) : cleaner.clean([]);
    for (const key of obstacle ? [] : loadedModules(folder, WORKER_STATE)) {
      delete load.cache[key];
      Map.prototype.delete.call(esModuleCache(), key);
    }
    return obstacle;
  };
}

interface FileRun {
  readonly order: RunMessage;
  readonly results: ResultSender;
  /** What AVA's worker has added to `process`. */
  listeners: readonly Listener[];
  isLoaded?: boolean;
  retired?: string;
}

export class OwnWorker {
  readonly #session: Session<AvaSettings>;
  /** AVA asks for its options once, so each file changes this one object. */
  readonly #options: object;
  readonly #exit = process.exit;
  #exitListeners = 0;
  #clean: ReturnType<typeof createCleaner> | undefined;
  #run: FileRun | undefined;

  constructor(session: Session<AvaSettings>) {
    const { folder, options } = session.order.settings;
    this.#session = session;
    this.#options = { baseDir: process.cwd(), ...options };
    process.argv.splice(1, Infinity, path.join(folder, 'lib/worker/base.js'), ...(options.workerArgv ?? []));
    const send = guarded((message?: { ava?: AvaEvent }): boolean => {
      if (message?.ava) this.#receive(message.ava);
      return true;
    });
    Object.assign(process, { send, connected: true, channel: { ref() {}, unref() {} } });
    afterProcessEvent(FATAL_ERROR, (error) => session.sendError(error));
    afterProcessEvent('beforeExit', () => this.#afterDrain());
    afterProcessEvent('exit', (code) => this.#atExit(Number(process.exitCode ?? code)));
  }

  runNextFile(): void {
    const order = this.#session.nextFileSync();
    this.#run = order && { order, results: new ResultSender(this.#session, () => exit(1)), listeners: [] };
    const run = this.#run ?? exit(0);
    // AVA colors the console as it loads, which is needed only once.
    const colors = this.#clean && { chalkOptions: { level: 0 } };
    Object.assign(this.#options, colors, {
      file: run.order.absolutePath,
      require: this.#preloads(run, allListeners()),
    });
    setImmediate(async () => {
      await importFromAva(this.#session.order.settings.folder, 'worker/base');
      run.isLoaded = true;
      run.results.letProcessEnd();
    });
  }

  /** AVA goes through these when its worker is set up, and then loads the file. Only the first file has any. */
  *#preloads(run: FileRun, earlier: readonly Listener[]): Generator<unknown> {
    run.listeners = allListeners().filter(([, listener]) => !earlier.some(([, known]) => known === listener));
    if (this.#clean) return;
    const { shared, settings } = this.#session.order;
    yield* settings.options.require;
    if (!shared) return;
    const putBack = this.#removeWorker(run);
    this.#exitListeners = countExitListeners();
    this.#clean = createCleaner(settings.folder);
    putBack();
  }

  /** Takes what AVA's worker has added off `process`, and returns a function that puts it back. */
  #removeWorker({ listeners }: FileRun): () => void {
    const workersExit = process.exit;
    process.exit = this.#exit;
    for (const listener of listeners) emitter.off(...listener);
    return () => {
      process.exit = workersExit;
      for (const listener of listeners) emitter.on(...listener);
    };
  }

  #receive(event: AvaEvent): void {
    const type = ANSWERS[event.type];
    if (type) setImmediate(() => emitter.emit('message', { ava: { type, options: this.#options } }));
    else this.#run?.results.receive(event);
  }

  #afterDrain(): void {
    const run = this.#run;
    if (!run?.isLoaded || !this.#clean || run.order.last || run.retired) return;
    const force = this.#session.order.neverRetires === true;
    // AVA itself listens while tests are unfinished, to fail those that can never end.
    if (countExitListeners() !== this.#exitListeners) run.retired = LISTENS_FOR_EXIT;
    else if (process.exitCode || (run.results.hasFailed && !force)) run.retired = 'the file failed';
    if (run.retired) return;
    run.results.end(0);
    const putBack = this.#removeWorker(run);
    run.retired = this.#clean(force);
    if (run.retired) putBack();
    else {
      this.#session.endFile(true);
      this.runNextFile();
    }
  }

  #atExit(code: number): void {
    const run = this.#run;
    if (!run) return;
    if (!run.isLoaded && !run.results.hasFailed) run.results.abort({ message: 'The file never finished loading.' });
    run.results.end(code);
    this.#session.endFile(false, run.retired);
  }
}
