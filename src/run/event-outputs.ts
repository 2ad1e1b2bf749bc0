// Passes a run's events to the file of --events, and to a reporter module.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { importDefault } from '../config/import-default.js';
import { STDOUT } from '../config/values.js';
import type { RunEvent } from '../core/events.js';
import { projectPath } from '../core/paths.js';
import { formatDuration } from '../core/text.js';
import { messageOf, UsageError } from '../core/usage-error.js';
import { type ReportEvent, type Reporter, reportEvents } from '../reporters/events.js';
import type { RunContext } from './context.js';

function writeEvents(run: RunContext, file: string): void {
  const translate = reportEvents(run.startedAt);
  let descriptor: number | undefined;
  let hasFailed = false;
  // The file is opened with the first event, by when its path has been checked.
  const append = (text: string): unknown => {
    if (file === STDOUT) return process.stdout.write(text);
    if (descriptor === undefined) fs.mkdirSync(path.dirname(file), { recursive: true });
    descriptor ??= fs.openSync(file, 'w');
    return fs.writeFileSync(descriptor, text);
  };
  /** Gives the first failure, and writes nothing after it. */
  const write = (event: RunEvent): string | undefined => {
    const lines = translate(event).map((each) => `${JSON.stringify(each)}\n`);
    try {
      if (lines.length > 0 && !hasFailed) append(lines.join(''));
      return undefined;
    } catch (error) {
      hasFailed = true;
      return `The events could not be written: ${messageOf(error)}.`;
    }
  };
  run.listen((event) => {
    const problem = event.type !== 'run-finished' && write(event);
    if (problem) run.problems.push(problem);
  });
  run.finishEvents = (summary) => {
    const problem = write({ type: 'run-finished', summary });
    if (descriptor !== undefined) fs.closeSync(descriptor);
    return problem;
  };
}

async function loadReporter(file: string, name: string): Promise<Reporter> {
  const hint = 'A reporter is a module whose default export is a function. It is called with each event.';
  const reporter = await importDefault(pathToFileURL(file).href).catch((cause: unknown) => {
    const why = fs.existsSync(file) ? `can't be loaded: ${messageOf(cause).split('\n')[0]}` : 'does not exist.';
    throw new UsageError(`The reporter ${name} ${why}`, { hint, cause });
  });
  if (typeof reporter === 'function') return reporter as Reporter;
  throw new UsageError(`The reporter ${name} exports no function.`, { hint });
}

async function callReporter(run: RunContext, file: string): Promise<void> {
  const { cwd, timeoutMs } = run.config;
  const name = projectPath(cwd, file);
  const reporter = await loadReporter(file, name);
  const translate = reportEvents(run.startedAt);
  let problem: string | undefined;
  let delivered = Promise.resolve();

  async function deliver(event: ReportEvent): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error(`It did not return within ${formatDuration(timeoutMs)}.`)), timeoutMs);
    });
    try {
      await Promise.race([reporter(event), late]);
    } catch (error) {
      problem = `The reporter ${name} failed at ${event.type}: ${messageOf(error).split('\n')[0]}`;
    } finally {
      clearTimeout(timer);
    }
  }

  /** The tests don't wait for the reporter. It gets one event at a time, and none after it has failed. */
  const enqueue = (events: readonly ReportEvent[]): void => {
    // It gets copies, so that it can't change the run's own results.
    for (const event of structuredClone(events))
      delivered = delivered.then(() => (problem ? undefined : deliver(event)));
  };
  run.listen((event) => event.type === 'run-finished' || enqueue(translate(event)));
  run.finishReporter = async (summary) => {
    enqueue(translate({ type: 'run-finished', summary }));
    await delivered;
    return problem;
  };
}

export async function openEventOutputs(run: RunContext): Promise<void> {
  const { events, reporterModule } = run.config;
  if (events) writeEvents(run, events);
  if (reporterModule) await callReporter(run, reporterModule);
}
