import type { ChildRecord, RunMessage, StartMessage } from '../../../core/protocol/records.js';
import type { TestName } from '../../../core/results.js';
import { guardSnapshots, type SnapshotState } from '../../../host/module-runner/snapshots.js';
import { pruneTree } from '../../../host/selection.js';
import { wrapMethod } from '../../../host/wrap-method.js';
import { fromVitestError, type Task, tasksIn } from './results.js';

interface TestRunner {
  readonly snapshotClient: { getSnapshotState(file: string): SnapshotState };
}

/** The file that runs now. `prefix` goes before each test's name. */
export interface CurrentFile {
  readonly message: RunMessage;
  readonly prefix: TestName;
}

function prune(file: Task, { message, prefix }: CurrentFile): ChildRecord {
  const record = pruneTree(file, message, {
    childrenOf: (task) => task.tasks,
    setChildren: (suite, tasks) => Object.assign(suite, { tasks }),
    describe: (_test, path) => ({
      name: [...prefix, ...path.map(({ name }) => String(name))],
      // A test that a helper declares is located in the helper, so only its suites' lines tie it to the call.
      lines: () => path.flatMap((task) => task.location?.line ?? []),
    }),
  });
  // Vitest fails a file that runs and has no tests.
  if (record.outline.tests.length > 0 && record.outline.selected.length === 0) Object.assign(file, { mode: 'skip' });
  return record;
}

/** Sets the options of Vitest's that paralane's debugging options stand for, before each file's tests are declared. */
export function hookDebugOptions(runner: object, { inspect, forbidOnly, locatesTests }: StartMessage): void {
  const options = {
    ...(inspect && { testTimeout: 0, hookTimeout: 0 }),
    ...(forbidOnly && { allowOnly: false }),
    ...(locatesTests && { includeTaskLocation: true }),
  };
  wrapMethod(runner, 'onCollectStart', (proceed, _args, self) => {
    Object.assign((self as { config: object }).config, options);
    return proceed();
  });
}

/** Has Vitest's test runner, given by its prototype, run only the selected tests of each file. */
export function hookSelection(runner: object, current: () => CurrentFile, send: (record: ChildRecord) => void): void {
  wrapMethod<[Task]>(runner, 'onBeforeRunSuite', (proceed, [task], self) => {
    const { selection } = current().message;
    const { filepath } = task;
    if (!selection || !filepath) return proceed();
    const declared = tasksIn(task);
    send(prune(task, current()));
    // Vitest fails a forbidden `.only` as it is declared. No other process would report one that is left out here.
    const kept = new Set(selection.kind === 'part' ? declared : tasksIn(task));
    for (const error of declared.flatMap((each) => (kept.has(each) ? [] : (each.result?.errors ?? [])))) {
      send({ type: 'error', error: fromVitestError(error) });
    }
    return Promise.resolve(proceed()).then(() => {
      if (task.mode !== 'skip')
        guardSnapshots((self as TestRunner).snapshotClient.getSnapshotState(filepath), selection, send);
    });
  });
}
