// uvu reports only by printing, so the host takes each suite as it is queued, and runs its hooks and tests itself.
import type { TestResult } from '../../../core/results.js';
import { now } from '../../../host/natives.js';
import type { Session } from '../../../host/session.js';
import { toTestError } from '../../../host/test-error.js';
import type { UvuSettings } from '../protocol.js';

type Step = (state: object) => unknown;

export interface Suite extends Record<'before' | 'after' | 'bEach' | 'aEach', readonly Step[]> {
  readonly name: string;
  readonly tests: readonly { readonly name: string; readonly handler: Step }[];
  readonly only: Suite['tests'];
  /** uvu keeps no name of a skipped test. */
  readonly skips: number;
  readonly state: { __test__: string };
}

/** The suites on which a file calls `run()` as it loads. uvu queues each as a function that is bound to the suite. */
export async function collectSuites(loadFile: () => unknown): Promise<Suite[]> {
  const [suites, queued] = [[] as Suite[], [] as unknown[]];
  const { bind } = Function.prototype;
  const shared = globalThis as { UVU_INDEX?: number; UVU_QUEUE?: unknown[] };
  Object.assign(shared, { UVU_INDEX: 0, UVU_QUEUE: [queued] });
  Function.prototype.bind = function (this: () => unknown, ...args: [unknown, Partial<Suite>?, string?]) {
    if (args[0] === 0 && args[1]?.bEach) suites.push({ ...(args[1] as Suite), name: args[2] ?? '' });
    return Reflect.apply(bind, this, args);
  };
  try {
    await loadFile();
  } finally {
    Function.prototype.bind = bind;
  }
  if (suites.length !== queued.length) throw new Error('This version of uvu is not built as paralane expects.');
  queued.push = () => {
    throw new Error('run() was called after the file had loaded, so its tests would not run.');
  };
  return suites;
}

/** Resolves to whether all its tests passed. A failed `before` or `after` hook rejects. */
export async function runSuite(suite: Suite, session: Session<UvuSettings>): Promise<boolean> {
  const { tests, only, state } = suite;
  const pattern = RegExp(session.order.settings.filter ?? '');
  const nameOf = (test: string): string[] => (suite.name ? [suite.name, test] : [test]);
  const end = (test: TestResult): void => session.send({ type: 'test-end', test });
  const all = async (steps: readonly Step[]): Promise<void> => {
    for (const step of steps) await step(state);
  };
  const skipped = [...(only.length > 0 ? tests.map(({ name }) => name) : []), ...Array(suite.skips).fill('(skipped)')];
  const chosen = (only.length > 0 ? only : tests).filter(({ name }) => pattern.test(nameOf(name).join(' ')));
  let hasPassed = true;
  try {
    await all(suite.before);
    for (const test of chosen) {
      const [name, startedAt, errors] = [nameOf(test.name), now(), [] as unknown[]];
      session.send({ type: 'test-start', name });
      state.__test__ = test.name;
      await all([...suite.bEach, (given) => test.handler(given)]).catch((error) => errors.push(error));
      await all(suite.aEach).catch((error) => errors.push(error));
      const [error] = errors.map((thrown) => toTestError(withExpected(thrown)));
      hasPassed &&= !error;
      end({ name, outcome: error ? 'failed' : 'passed', durationMs: Number(now() - startedAt) / 1e6, error });
    }
  } finally {
    state.__test__ = '';
    await all(suite.after);
  }
  for (const name of skipped) end({ name: nameOf(name), outcome: 'skipped', durationMs: 0 });
  return hasPassed;
}

/** uvu's assertions call the expected value `expects`, and carry a diff in the terminal's colors. */
function withExpected(thrown: unknown): unknown {
  if (!(thrown instanceof Error) || !('expects' in thrown)) return thrown;
  const { message, stack, expects, actual, operator } = thrown as Error & Record<string, unknown>;
  return { message, stack, ...(/^(is|equal|snapshot|fixture)$/.test(`${operator}`) && { expected: expects, actual }) };
}
