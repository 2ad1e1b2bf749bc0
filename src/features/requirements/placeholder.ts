// Registers a test or suite as skipped or failed, in the way that its runner understands.
// The runner is known by the shape of its functions, since none is imported here.
import { createRequire } from 'node:module';

/** `test`, `it`, `describe` or one of their variants, such as `test.only` or what `test.each(table)` returns. */
export interface Register {
  (...args: unknown[]): unknown;
  readonly [variant: string]: Register | undefined;
}

interface TapeTest {
  skip(message: string): void;
  fail(message: string): void;
  end(): void;
}

const globals = globalThis as unknown as Readonly<Record<string, Register | undefined>>;
const isFunction = (value: unknown): value is Register => typeof value === 'function';
const isTape = (register: Register): boolean => 'onFinish' in register;
const isNodeTest = (register: Register): boolean => 'todo' in register && !('each' in register);

/** The arguments with another body, which takes the place of the test's own, or else comes last. */
function withBody(args: readonly unknown[], body: (...given: never[]) => unknown): unknown[] {
  // Jest and Vitest take a class as a name.
  const at = args.findLastIndex(isFunction);
  return at < 0 ? [...args, body] : args.with(at, body);
}

/** What registers a test inside a suite: Vitest hands it to the suite's body, and Mocha and Jest have a global. */
function innerTest(given: unknown): Register | undefined {
  return isFunction(given) && 'each' in given ? given : (globals.it ?? globals.test);
}

function globalSkip(register: Register): Register | undefined {
  const suite = [globals.describe, globals.suite].find((each) => each?.only === register);
  return (suite ?? globals.it ?? globals.test)?.skip;
}

/** `skipping` is the variant of `register` that skips, where one is known. */
export function registerSkipped(
  register: Register,
  skipping: Register | undefined,
  args: readonly unknown[],
  reason: string,
): unknown {
  if (isTape(register)) {
    const skipTape = (t: TapeTest): void => {
      t.skip(reason);
      t.end();
    };
    return register(...withBody(args, skipTape));
  }
  const skip = isNodeTest(register) ? undefined : (skipping ?? globalSkip(register));
  if (!skip) {
    const name = typeof args[0] === 'string' ? args[0] : args.find(isFunction)?.name;
    return register(name, { ...args.find((arg): arg is object => typeof arg === 'object'), skip: reason }, () => {});
  }
  const body = args.findLast(isFunction);
  // Mocha, Jest and Vitest call a skipped suite's body to list its tests, and it may load what is missing.
  function collect(this: unknown, ...given: unknown[]): unknown {
    const noteFailure = (): void => void innerTest(given[0])?.skip?.(reason, () => {});
    try {
      const result = body?.apply(this, given);
      return result instanceof Promise ? result.catch(noteFailure) : result;
    } catch {
      return noteFailure();
    }
  }
  return skip(...withBody(args, collect));
}

export function registerFailed(register: Register, args: readonly unknown[], error: Error): unknown {
  const fail = (): never => {
    throw error;
  };
  let isRegistering = true;
  // A parameter would ask Mocha and Jest for a `done` callback, and Vitest for fixtures.
  function body(): void {
    // biome-ignore lint/complexity/noArguments: see above
    const given = Array.from(arguments).at(-1);
    if (given?.fail && given.end) {
      given.fail(error.message);
      given.end();
    } else if (given?.signal && !isFunction(given)) {
      // Only the context of a node:test suite has no subtests.
      if (given.test) fail();
      createRequire(import.meta.url)('node:test')('requirements', fail);
    } else {
      // A throw from a suite's body would cost the whole file.
      const isSuite = isRegistering || (isFunction(given) && 'each' in given);
      (isSuite ? (innerTest(given) ?? fail) : fail)('requirements', fail);
    }
  }
  // A test with no title goes by the name of its body.
  Object.defineProperty(body, 'name', { value: args.findLast(isFunction)?.name });
  try {
    return register(...withBody(args, body));
  } finally {
    isRegistering = false;
  }
}
