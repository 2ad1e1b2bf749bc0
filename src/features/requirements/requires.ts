import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Requirement, UNMET_FAILS_VARIABLE } from '../../core/requirement.js';
import { UsageError } from '../../core/usage-error.js';
import { type Condition, requirementsOf } from './condition.js';
import { type Answer, evaluate } from './evaluate.js';
import { KINDS } from './kinds.js';
import { type Register, registerFailed, registerSkipped } from './placeholder.js';

type Guard = <Test extends (...args: never[]) => unknown>(
  test: Test,
  conditions: Condition | readonly Condition[],
) => Test;

interface Guarded {
  readonly register: Register;
  readonly skipping: Register | undefined;
  readonly answers: readonly Answer[];
}

const TABLES = ['each', 'for'];
/** Variants that take a table, a condition or fixtures, and give back a function that registers. */
const CURRIED = [...TABLES, 'skipIf', 'runIf', 'extend'];
const VARIANTS = [...CURRIED, 'only', 'concurrent', 'sequential', 'shuffle', 'test', 'it', 'describe', 'suite'];
/** Variants that expect a failure, under which an unmet requirement would count as a pass. */
const INVERTING = ['fails', 'failing'];

/** The state of each placeholder, so that one call can wrap another and `fail` still beats `skip`. */
const guards = new WeakMap<object, Guarded>();

function unmetOf(answers: readonly Answer[]): ReturnType<typeof evaluate> {
  const failing = process.env[UNMET_FAILS_VARIABLE]?.split(',') ?? [];
  return evaluate(answers, Object.fromEntries(failing.map((kind) => [kind, 'fail'])));
}

function placeholder(guarded: Guarded): Register {
  const { register, skipping, answers } = guarded;
  const next = (variant: Register, inherited: Register | undefined): Register =>
    placeholder({ answers, register: variant, skipping: variant.skip ?? inherited });
  const proxy: Register = new Proxy(register, {
    apply(_, __, args: unknown[]) {
      const { outcome, reason = '' } = unmetOf(answers) ?? {};
      if (outcome === 'skipped') return registerSkipped(register, skipping, args, reason);
      const error = new Error(reason);
      error.stack = error.stack?.replace(/\n.*/, '');
      return registerFailed(register, args, error);
    },
    get(_, key) {
      const variant = register[key as string];
      if (typeof key !== 'string' || typeof variant !== 'function') return variant;
      if (INVERTING.includes(key)) return placeholder(guarded);
      if (!VARIANTS.includes(key)) return variant;
      // One failure stands for a table, since Vitest gives the suite of a row nothing to register a test with.
      if (TABLES.includes(key) && unmetOf(answers)?.outcome === 'failed') return () => proxy;
      if (!CURRIED.includes(key)) return next(variant, skipping?.[key] ?? skipping);
      return (...args: unknown[]) =>
        next(variant.apply(register, args) as Register, skipping?.[key]?.(...args) as Register | undefined);
    },
  });
  guards.set(proxy, guarded);
  return proxy;
}

function folderOfCaller(callee: Guard): string {
  const holder: { stack?: unknown } = {};
  Error.captureStackTrace(holder, callee);
  const file = /(?:\(|at (?:async )?)((?:file:\/\/|\/|[A-Za-z]:[\\/]).*?):\d+:\d+\)?$/m.exec(String(holder.stack))?.[1];
  if (!file) return process.cwd();
  return path.dirname(file.startsWith('file:') ? fileURLToPath(file) : file);
}

function guard(name: 'requires' | 'forbids'): Guard {
  return function self(test, conditions) {
    let requirements: Requirement[];
    try {
      if (typeof test !== 'function') throw new UsageError('The first argument is test, it or describe.');
      requirements = [conditions].flat().flatMap((condition) => requirementsOf(condition, name === 'forbids'));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      throw new TypeError(`${name}(): ${error.message} ${error.hint ?? ''}`.trimEnd());
    }
    const context = { folder: folderOfCaller(self), root: process.cwd(), env: process.env };
    const answers = requirements.map((each): Answer => [each, KINDS[each.kind].find(each, context)]);
    if (!unmetOf(answers)) return test;
    const register = test as unknown as Register;
    const inner = guards.get(test) ?? { register, skipping: register.skip, answers: [] };
    return placeholder({ ...inner, answers: [...inner.answers, ...answers] }) as unknown as typeof test;
  };
}

/** Returns `test` itself if every condition holds, and otherwise one that skips or fails what it is given. */
export const requires: Guard = guard('requires');

/** The opposite of `requires`: no condition may hold. */
export const forbids: Guard = guard('forbids');
