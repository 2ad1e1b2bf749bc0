import fs from 'node:fs';
import v8 from 'node:v8';
import { projectPath } from '../../../../core/paths.js';
import type { Calls } from '../rpc.js';
import type { RunLog } from '../run-log.js';
import type { NodeApi, Specification, Vitest } from './api.js';

interface ReportedTask {
  readonly id: string;
  readonly type: string;
  readonly meta?: object;
  result?: { state: string; errors?: unknown[] };
  file?: ReportedTask;
  suite?: ReportedTask;
  tasks?: ReportedTask[];
}

/** The built-in reporters that only print. Paralane's own take their place. */
const PRINTING = [
  'default',
  'basic',
  'verbose',
  'dot',
  'tree',
  'agent',
  'minimal',
  'tap',
  'tap-flat',
  'github-actions',
  'hanging-process',
];
/** These print too, unless they have an `outputFile`. */
const PRINTING_BY_DEFAULT = ['json', 'junit'];

function onlyPrints(entry: unknown, outputFile: Vitest['config']['outputFile']): boolean {
  const [name, options] = Array.isArray(entry) ? entry : [entry];
  const file = options?.outputFile ?? (typeof outputFile === 'string' ? outputFile : outputFile?.[name]);
  return PRINTING.includes(name) || (PRINTING_BY_DEFAULT.includes(name) && !file);
}

/** The parts of a split file each hold some of its tests. An id ends with the task's place among its siblings. */
function mergePart(whole: ReportedTask, part: ReportedTask): void {
  if (part.result?.state === 'fail' || (whole.result?.state !== 'fail' && part.result?.state === 'pass'))
    whole.result = part.result;
  for (const task of part.tasks ?? []) {
    const known = whole.tasks?.find(({ id }) => id === task.id);
    if (known) mergePart(known, task);
    else whole.tasks?.push(task);
  }
  whole.tasks?.sort((a, b) => a.id.localeCompare(b.id, 'en', { numeric: true }));
}

/** Vitest's updates for a finished task and all below it. It also links them, as parts have their own parents. */
function eventsOf(task: ReportedTask, file: ReportedTask): [task: ReportedTask, event: string][] {
  const kind = task.type === 'suite' ? 'suite' : 'test';
  // Vitest adds annotations and artifacts again as their calls are repeated.
  Object.assign(task, { file }, kind === 'test' && { annotations: [], artifacts: [] });
  const inner = (task.tasks ?? []).flatMap((child) =>
    eventsOf(Object.assign(child, child.suite && { suite: task }), file),
  );
  // Vitest itself reports what a skipped suite holds.
  const isSkipped = !task.result || task.result.state === 'skip';
  return [[task, `${kind}-prepare`], ...(isSkipped ? [] : inner), [task, `${kind}-finished`]];
}

const tasksIn = (task: ReportedTask): ReportedTask[] => [task, ...(task.tasks ?? []).flatMap(tasksIn)];

function crashedFile({ moduleId, project, taskId }: Specification): ReportedTask {
  const errors = [{ name: 'Error', message: 'The test process crashed, timed out or was interrupted.' }];
  const file = { id: taskId, type: 'suite', mode: 'run', meta: {}, tasks: [], result: { state: 'fail', errors } };
  return Object.assign(file, {
    name: projectPath(project.config.root, moduleId),
    filepath: moduleId,
    projectName: project.name,
  });
}

/** The project's reporters that write files or run its own code. They get the final results once, when the run ends. */
export class Reporters {
  readonly #vitest: Vitest;
  readonly #api: NodeApi;
  #reporters: readonly object[];

  /** Takes the reporters from Vitest, so that they see nothing of the dry run. */
  constructor(api: NodeApi, vitest: Vitest) {
    const { reporters, outputFile } = vitest.config;
    this.#api = api;
    this.#vitest = vitest;
    this.#reporters = vitest.reporters.filter((_, index) => !onlyPrints(reporters[index], outputFile));
    vitest.reporters = [];
  }

  get isEmpty(): boolean {
    return this.#reporters.length === 0;
  }

  clear(): void {
    this.#reporters = [];
  }

  async begin(specifications: readonly Specification[]): Promise<void> {
    if (this.isEmpty) return;
    this.#vitest.reporters = [...this.#reporters];
    await this.#vitest.report('onInit', this.#vitest);
    await this.#vitest._testRun.start(specifications);
    this.#vitest.reporters = [];
  }

  /** `started` are the specifications that a host has begun. A reporter fails the run by setting `process.exitCode`. */
  async end(started: readonly Specification[], logFiles: readonly string[], coverage: unknown): Promise<void> {
    if (this.isEmpty) return;
    const vitest = this.#vitest;
    const logs = logFiles.map((file) => v8.deserialize(fs.readFileSync(file)) as RunLog);
    const methods = vitest.projects.map((project) => this.#api.createMethodsRPC(project, {}));
    let exitCode = process.exitCode;
    // Vitest sets the exit code for failed tests just before it calls the reporters. Those are paralane's to judge.
    vitest.reporters = [{ onTestRunEnd: () => Object.assign(process, { exitCode }) }, ...this.#reporters];
    for (const specification of started) {
      const project = vitest.projects.indexOf(specification.project);
      const own = logs.filter(
        (log) =>
          log.project === project &&
          log.files[0]?.filepath === specification.moduleId &&
          specification.pool !== 'typescript',
      );
      // The service itself has run the type tests.
      const [file = specification.testModule?.task ?? crashedFile(specification), ...parts] = own.flatMap(
        (log) => log.files,
      ) as unknown as ReportedTask[];
      for (const part of parts) mergePart(file as ReportedTask, part);
      await this.#replay(
        methods[project] as Calls,
        file as ReportedTask,
        own.flatMap((log) => log.calls),
      );
    }
    exitCode = process.exitCode;
    const errors = vitest.state.getUnhandledErrors();
    await vitest._testRun.end(started, errors, coverage);
    // An error that a reporter throws for a single test is among the unhandled ones.
    const thrown = errors.find((error) => Object(error).type === 'Unhandled Reporter Error');
    if (thrown) throw thrown;
  }

  async #replay(methods: Calls, file: ReportedTask, calls: RunLog['calls']): Promise<void> {
    const call = (method: string, ...args: unknown[]): unknown => methods[method]?.(...(args as never[]));
    const events = eventsOf(file, file).map(([{ id }, event]) => [id, event]);
    await call('onQueued', file);
    await call('onCollected', [file]);
    for (const [method, args] of calls) await call(method, ...args);
    await call(
      'onTaskUpdate',
      tasksIn(file).map(({ id, result, meta }) => [id, result, meta]),
      events,
    );
  }
}
