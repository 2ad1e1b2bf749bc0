import { inspect, types } from 'node:util';
import type { TestError } from '../core/results.js';
import { guarded } from './real-builtins.js';

/** Each text of an error is truncated to this many characters. */
const TEXT_LIMIT = 32_768;
const CAUSE_LIMIT = 5;
const PROPERTY_LIMIT = 20;
const PROPERTY_TEXT_LIMIT = 1000;

function truncate(text: string, limit = TEXT_LIMIT): string {
  const excess = text.length - limit;
  return excess > 0 ? `${text.slice(0, limit)}… (${excess} more characters)` : text;
}

function show(value: unknown): string {
  return typeof value === 'string' ? value : inspect(value, { depth: 12, compact: false, sorted: true });
}

type Thrown = Partial<
  Record<'name' | 'message' | 'stack' | 'cause' | 'errors' | 'expected' | 'actual' | 'showDiff', unknown>
>;

function isError(value: unknown): value is Thrown {
  return types.isNativeError(value) || typeof (value as Thrown | null | undefined)?.message === 'string';
}

function stackWithCauses(error: Thrown, depth: number): string {
  const inner = [error.cause, ...(Array.isArray(error.errors) ? error.errors.slice(0, CAUSE_LIMIT) : [])];
  const causes = inner
    .filter((cause) => cause !== undefined && cause !== error && depth < CAUSE_LIMIT)
    .map((cause) => `\nCaused by: ${isError(cause) ? stackWithCauses(cause, depth + 1) : show(cause)}`);
  return truncate(show(error.stack ?? error.message) + causes.join(''));
}

function comparison(error: Thrown, message: string): Pick<TestError, 'expected' | 'actual'> {
  const hasOwnDiff = /\+ actual.*- expected|- Expected.*\n.*\+ Received/.test(message);
  if (hasOwnDiff || error.showDiff === false || (error.expected === undefined && error.actual === undefined)) return {};
  const { operator } = error as { operator?: unknown };
  if (typeof operator === 'string' && /^(not|doesNot|fail|throws|rejects|match|ifError|!=|==$)/.test(operator))
    return {};
  // Strings are compared bare, unless that would hide a difference of type.
  const side = typeof error.expected === typeof error.actual ? show : (value: unknown): string => inspect(value);
  const [expected, actual] = [truncate(side(error.expected)), truncate(side(error.actual))];
  return expected === actual ? {} : { expected, actual };
}

/** Fields that a report shows in other ways, and those that runners and assertion libraries add for themselves. */
const NOT_A_PROPERTY =
  /^(?:name|message|stack\w*|cause|errors|expected|actual|diff\w*|showDiff|operator|generatedMessage|matcherResult|ok|uncaught|multiple|nameStr|constructor|toString|[A-Z]+_[A-Z_]+|_\w*)$/;

/** A value in as few lines as it fits in. Vitest copies thrown values into objects with no prototype. */
function showBriefly(value: unknown, depth: number): string {
  if (typeof value === 'string') return value;
  if (isError(value) && typeof value.stack === 'string') return `${value.name ?? 'Error'}: ${value.message}`;
  return inspect(value, { depth }).replaceAll('[Object: null prototype] ', '');
}

function propertiesOf(error: object): Pick<TestError, 'properties'> {
  const own = Object.entries(error)
    .filter(([key, value]) => !NOT_A_PROPERTY.test(key) && value !== undefined && value !== 'ERR_ASSERTION')
    .slice(0, PROPERTY_LIMIT)
    .map(([key, value]) => [key, truncate(showBriefly(value, 1), PROPERTY_TEXT_LIMIT)]);
  return own.length > 0 ? { properties: Object.fromEntries(own) } : {};
}

/** Describes anything that can be thrown: circular values, BigInts and objects whose getters throw too. */
export const toTestError = guarded((thrown: unknown, depth: number = 0): TestError => {
  try {
    if (!isError(thrown)) return { message: truncate(showBriefly(thrown, 12)) };
    const message = truncate(show(thrown.message));
    const hasCause = thrown.cause !== undefined && thrown.cause !== thrown && depth < CAUSE_LIMIT;
    const details = { ...propertiesOf(thrown), ...(hasCause && { cause: toTestError(thrown.cause, depth + 1) }) };
    return { message, stack: stackWithCauses(thrown, depth), ...comparison(thrown, message), ...details };
  } catch {
    return { message: 'A value was thrown that throws when it is read.' };
  }
});
