import type { TestError } from '../../core/results.js';

const MAX_SHOWN = 10;

/** Joins a test's errors, as from a failed hook or soft assertions, into one that has the stack of the first. */
export function joinErrors(errors: readonly TestError[]): TestError {
  const [first = { message: 'The test failed without an error.' }, ...others] = errors;
  if (others.length === 0) return first;
  const rest = others.slice(0, MAX_SHOWN - 1).map(({ message }) => `Also: ${message}`);
  if (others.length > rest.length) rest.push(`There are ${others.length - rest.length} more errors.`);
  const message = [first.message, ...rest].join('\n\n');
  return { ...first, message, stack: first.stack?.replace(first.message, () => message) };
}
