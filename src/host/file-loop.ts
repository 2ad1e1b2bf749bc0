// The main loop of a host whose runner gives a promise for the end of each file's tests.
import { pathToFileURL } from 'node:url';
import { watchLingering } from './lingering.js';
import { exit, load, setImmediate } from './natives.js';
import { afterProcessEvent, FATAL_ERROR } from './process-events.js';
import type { Session } from './session.js';

export interface FileRunner {
  /** Runs a file's tests, and sends their results. A rejection fails the file. */
  run(absolutePath: string): Promise<void>;
  /** Makes the process fit for another file, or says why it isn't. */
  reset?(): string | undefined;
  /** On its own, the runner exits as its tests end, whatever they have left running. */
  readonly exitsAtOnce?: boolean;
}

const { getActiveResourcesInfo } = process;

/** Loads a module with `require`, so that hooks such as ts-node's apply, unless it is an ES module. */
export async function requireOrImport(file: string): Promise<void> {
  try {
    load(file);
  } catch (error) {
    const { code } = (error ?? {}) as NodeJS.ErrnoException;
    if (code !== 'ERR_REQUIRE_ESM' && code !== 'ERR_REQUIRE_ASYNC_MODULE') throw error;
    await import(pathToFileURL(file).href);
  }
}

/** No file starts before all the work of the last has ended, so a late error fails the file that caused it. */
export async function runFiles(session: Session<unknown>, start: () => Promise<FileRunner>): Promise<void> {
  let file = session.nextFileSync();
  let [isOver, retired] = [false, undefined as string | undefined];
  let onDrain = (): void => {};
  afterProcessEvent(FATAL_ERROR, (error) => session.sendError(error));
  afterProcessEvent('beforeExit', () => onDrain());
  afterProcessEvent('exit', () => (isOver ? session.endFile(false, retired) : session.flushProbes()));
  watchLingering(session.order.leakTimeoutMs, {
    // Once a file's run is over, no test can be added, so it counts as one that has had its tests.
    idleState: () => (isOver && file ? { file: file.id, tests: 1 } : undefined),
    send: (record) => session.send(record),
    fail: (message) => session.sendError(message),
    end: () => exit(),
  });

  const starting = file && session.forAllFiles(start);
  while (file && starting) {
    const runner = await starting.catch((error: unknown) => session.sendError(error));
    await runner?.run(file.absolutePath).catch((error: unknown) => session.sendError(error));
    isOver = true;
    if (!runner) return exit();
    if (runner.exitsAtOnce) {
      await new Promise((resolve) => setImmediate(resolve));
      process.exitCode = 0;
      if (getActiveResourcesInfo().length > 0) retired = 'the file left work running';
      if (retired || file.last) return exit();
    }
    if (file.last) return;
    await new Promise<void>((resolve) => {
      onDrain = resolve;
    });
    retired = process.exitCode ? 'the file set an exit code' : runner.reset?.();
    if (retired) return;
    session.endFile(true);
    isOver = false;
    file = session.nextFileSync();
    // The event loop had run dry, and this keeps it turning.
    await new Promise((resolve) => setImmediate(resolve));
  }
}
