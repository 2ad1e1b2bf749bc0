import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import type { RunMessage } from '../../../core/protocol/records.js';
import { describeLeak } from '../../../host/leaks.js';
import { collectFinishedFiles } from '../../../host/module-runner/heap.js';
import { Leftovers } from '../../../host/module-runner/leftovers.js';
import { memoryReason } from '../../../host/module-runner/memory.js';
import { snapshotCounts } from '../../../host/module-runner/snapshots.js';
import { isHiddenByMock } from '../../../host/real-builtins.js';
import type { Session } from '../../../host/session.js';
import type { JestSettings } from '../protocol.js';
import { CoverageSender } from './coverage.js';
import { applyDebugOptions } from './debugging.js';
import { fromThrown } from './errors.js';
import { ReportWriter } from './file-reports.js';
import { JestInputs } from './inputs.js';
import { ModuleLoading } from './module-loading.js';
import { JestPackages, type RunPlan } from './packages.js';
import { type Environment, openProject } from './project.js';
import { type CircusEvent, type CircusState, ResultSender, snapshotFailure } from './results.js';
import { JestSelection } from './selection.js';

const { setTimeout } = globalThis;

type Project = Awaited<ReturnType<typeof openProject>>;

/** Adds a listener of jest-circus events. It runs after the environment's own handler, which may change a test. */
function listen(environment: Environment, listener: (event: CircusEvent, state: CircusState) => void): void {
  const own = environment.handleTestEvent?.bind(environment);
  environment.handleTestEvent = (event, state) => {
    const result = own?.(event, state) as Partial<PromiseLike<unknown>> | undefined;
    return result?.then ? result.then(() => listener(event, state)) : listener(event, state);
  };
}

/** Runs one file after another, as a worker of Jest's would. */
export class JestHost {
  readonly #session: Session<JestSettings>;
  readonly #jest: JestPackages;
  readonly #plan: RunPlan;
  readonly #projects = new Map<number, Project>();
  readonly #inputs: JestInputs | undefined;
  readonly #coverage: CoverageSender | undefined;
  readonly #leftovers = new Leftovers();
  readonly #loading: ModuleLoading;
  #setupFile: string | undefined;

  constructor(session: Session<JestSettings>) {
    const { jestFolder, planFile } = session.order.settings;
    this.#session = session;
    this.#jest = new JestPackages(jestFolder);
    this.#plan = JSON.parse(fs.readFileSync(planFile, 'utf8')) as RunPlan;
    this.#coverage = session.order.coverage && new CoverageSender(session, this.#jest, this.#plan);
    this.#inputs = session.inputs && new JestInputs(session.inputs);
    const onReuse = (file: string): void => session.inputs?.module(file);
    this.#loading = new ModuleLoading(session, this.#jest, this.#plan, this.#leftovers, onReuse);
  }

  close(): void {
    this.#loading.save();
  }

  /** Loads `--bootstrap` as a setup file, so that tests see its effects. Jest can't load a `.mjs` file that way. */
  async bootstrap(): Promise<void> {
    const { bootstrap } = this.#session.order.settings;
    if (bootstrap?.endsWith('.mjs')) await import(pathToFileURL(bootstrap).href);
    else this.#setupFile = bootstrap;
  }

  /** Resolves to the reason why this process should take no other file, if there is one. */
  async run(message: RunMessage): Promise<string | undefined> {
    const file = message.absolutePath;
    const indexes = this.#plan.files[file] ?? [0];
    const projects: Project[] = [];
    for (const index of indexes) projects.push(await this.#project(index));
    const leftovers = this.#leftovers;
    leftovers.beginFile();
    for (const [position, project] of projects.entries()) {
      const label = project.config.displayName?.name ?? `project ${(indexes[position] as number) + 1}`;
      this.#inputs?.beginFile(project.config);
      await this.#runIn(indexes[position] as number, message, projects.length > 1 ? [label] : []);
    }
    if (isHiddenByMock(file)) return 'the file left the file system mocked';
    const leak = await this.#endLeftovers(leftovers);
    if (!leak && !message.last) collectFinishedFiles();
    return leak ?? memoryReason(this.#plan.globalConfig.workerIdleMemoryLimit);
  }

  async #project(index: number): Promise<Project> {
    const known = this.#projects.get(index);
    if (known) return known;
    const { config } = this.#plan.projects[index] as RunPlan['projects'][number];
    await this.#inputs?.openProject(this.#jest, config);
    const hooks = {
      ...this.#loading.hooksFor(config),
      setupFile: this.#setupFile,
      beforeRuntime: this.#inputs?.beforeRuntime,
    };
    const project = await openProject(this.#jest, this.#plan, index, hooks);
    this.#projects.set(index, project);
    return project;
  }

  async #runIn(index: number, message: RunMessage, prefix: string[]): Promise<void> {
    const [session, file] = [this.#session, message.absolutePath];
    const { reportsFolder, globalConfig, isInBand } = this.#plan;
    const selection = new JestSelection(message, prefix, (record) => session.send(record));
    const sender = new ResultSender(session, file, prefix);
    const writer = reportsFolder ? new ReportWriter(reportsFolder, message, index) : undefined;
    const outcome = await (await this.#project(index)).run(file, (environment) => {
      this.#leftovers.watchTimers(environment.global);
      writer?.watchConsole(Reflect.get(environment.global, 'console'));
      if (session.order.inspect || session.order.forbidOnly) {
        listen(environment, (event, state) =>
          applyDebugOptions(session.order, event, state, (record) => session.send(record)),
        );
      }
      if (message.selection) listen(environment, (event, state) => selection.onEvent(event, state));
      listen(environment, (event, state) => sender.onEvent(event, state, environment.global));
    });
    writer?.finish(outcome);
    if (!outcome) this.#note('warning', "Jest's runner left this file out.");
    else if ('thrown' in outcome) session.send({ type: 'error', error: fromThrown(outcome.thrown) });
    const report = outcome && 'report' in outcome ? outcome.report : undefined;
    const isUpdating = globalConfig.updateSnapshot === 'all';
    if (report && (report.testExecError || !selection.isEmpty)) sender.finish(report);
    if (report?.snapshot) session.send(snapshotCounts(report.snapshot, isUpdating));
    await this.#coverage?.send(report?.coverage, report?.v8Coverage);
    await this.#loading.endFile(report?.numFailingTests === 0 && !report.testExecError);

    const failure = report && !isUpdating && snapshotFailure(report);
    if (failure) session.send({ type: 'error', error: { message: failure } });
    if (isInBand && Number(process.exitCode ?? 0) !== 0) {
      session.send({
        type: 'error',
        error: { message: `Jest's exit code was set to ${process.exitCode} during this file.` },
      });
    }
    process.exitCode = undefined;
  }

  #note(kind: 'warning' | 'leak', message: string): void {
    this.#session.send({ type: 'note', note: { kind, message } });
  }

  /** Cancels a finished file's timers, which could only fail the next file. Any other leak retires the process. */
  async #endLeftovers(leftovers: Leftovers): Promise<string | undefined> {
    const { leakTimeoutMs, settings } = this.#session.order;
    await leftovers.settle(settings.failOnLeak ? leakTimeoutMs : 0);
    const handles = leftovers.lastingTimers(leakTimeoutMs);
    leftovers.cancelTimers();
    // jsdom fires some events, such as `selectionchange`, from timers of Node's that are due at once.
    if (leftovers.hasUnseenTimers) await new Promise((resolve) => setTimeout(resolve));
    const isHeld = leftovers.hasHandles || leftovers.hasUnseenTimers;
    if (isHeld) handles.push(...leftovers.lastingOthers());
    if (handles.length > 0) this.#note('leak', describeLeak(handles));
    return isHeld ? 'the file left something running' : undefined;
  }
}
