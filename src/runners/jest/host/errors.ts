import { inspect, stripVTControlCharacters } from 'node:util';
import type { TestError } from '../../../core/results.js';
import { toTestError } from '../../../host/test-error.js';

/** Splits a formatted failure, whose text includes its stack, into a message and a stack. */
export function fromText(text: string): TestError {
  const stack = stripVTControlCharacters(text).trim();
  return toTestError({ message: stack.split(/\n\s+at /, 1)[0]?.trim(), stack });
}

export function fromThrown(thrown: unknown): TestError {
  const error = toTestError(thrown);
  if (!error.message || /\n\s+at /.test(error.message)) return fromText(error.stack ?? error.message);
  const { message, stack } = error;
  return { ...error, message: stripVTControlCharacters(message), stack: stack && stripVTControlCharacters(stack) };
}

/** jest-circus pairs what was thrown with an error that marks where the test or hook is declared. */
export function fromCircus(entry: unknown): TestError {
  const [thrown, declared] = (Array.isArray(entry) ? entry : [entry]) as [Partial<Error> | undefined, Error?];
  if (thrown?.stack || thrown?.message) return fromThrown(thrown);
  const message = typeof thrown === 'string' ? thrown : `Thrown: ${inspect(thrown)}`;
  return toTestError({ message, stack: `${message}${declared?.stack?.replace(/^.*/, '') ?? ''}` });
}
