// The kinds of value that options take. Each checks a value, and describes it for TypeScript and JSON Schema.
import path from 'node:path';
import { closest } from '../core/suggest.js';
import { UsageError } from '../core/usage-error.js';

/** Where a value was written. */
export interface Place {
  /** The keys that lead to it. */
  readonly keys: readonly string[];
  /** The folder that its paths start from. */
  readonly base: string;
  /** Names it for the user, such as `--parallel` or `"parallel" in paralane.config.json`. */
  label(keys: readonly string[]): string;
}

export interface Value<Written, Read = Written> {
  readonly expected: string;
  readonly schema: Readonly<Record<string, unknown>>;
  /** Gives `undefined` for a value of another kind. */
  read(value: unknown, place: Place): Read | undefined;
  readonly hint?: (value: unknown) => string | undefined;
  /** Turns a value that was read back into one that can be read, where the two differ. */
  write?(value: unknown): unknown;
  /** Never set: it carries the type that users write. */
  readonly written?: Written;
}

export type AnyValue = Value<unknown, unknown>;
export type WrittenAs<V extends AnyValue> = Exclude<V['written'], undefined>;
export type ReadAs<V extends AnyValue> = Exclude<ReturnType<V['read']>, undefined>;

function show(value: unknown): string {
  if (Array.isArray(value)) return 'this list';
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return 'this object';
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

export function readValue<Read>(kind: Value<unknown, Read>, value: unknown, place: Place): Read {
  const read = kind.read(value, place);
  if (read !== undefined) return read;
  throw new UsageError(`${place.label(place.keys)} takes ${kind.expected}, not ${show(value)}.`, {
    hint: kind.hint?.(value) ?? 'See paralane --help for every option.',
  });
}

export const onOff: Value<boolean> = {
  expected: 'true or false',
  schema: { type: 'boolean' },
  read: (value) =>
    value === true || value === 'true' ? true : value === false || value === 'false' ? false : undefined,
};

export function text(expected: string): Value<string> {
  return {
    expected,
    schema: { type: 'string', minLength: 1 },
    read: (value) => (typeof value === 'string' && value !== '' && !value.includes('\0') ? value : undefined),
  };
}

/** Unlike `text`, it may be empty. */
export const anyText: Value<string> = {
  expected: 'text',
  schema: { type: 'string' },
  read: (value) => (typeof value === 'string' ? value : undefined),
};

/** A kind that reads on from where another one stops. */
export function refine<Written, Read, Refined>(
  kind: Value<Written, Read>,
  next: (value: Read, place: Place) => Refined | undefined,
  schema: Readonly<Record<string, unknown>> = {},
): Value<Written, Refined> {
  return {
    ...kind,
    schema: { ...kind.schema, ...schema },
    read(value, place) {
      const read = kind.read(value, place);
      return read === undefined ? undefined : next(read, place);
    },
  };
}

export const filePath = refine(text('a path'), (value, place) => path.resolve(place.base, value));

/** As the file of a report, this means stdout. */
export const STDOUT = '-';

export const filePathOrStdout = refine(text('a path'), (value, place) =>
  value === STDOUT ? value : filePath.read(value, place),
);

function number(expected: string, type: 'integer' | 'number', minimum: number, maximum: number): Value<number> {
  return {
    expected,
    schema: { type, minimum, maximum },
    read(value) {
      const read = typeof value === 'string' && /^\d+(\.\d+)?$/.test(value) ? Number(value) : value;
      if (typeof read !== 'number' || (type === 'integer' && !Number.isInteger(read))) return undefined;
      return read >= minimum && read <= maximum ? read : undefined;
    },
  };
}

export function count(minimum: number, maximum: number = Number.MAX_SAFE_INTEGER): Value<number> {
  const span = maximum === Number.MAX_SAFE_INTEGER ? `of ${minimum} or more` : `from ${minimum} to ${maximum}`;
  return number(`a whole number ${span}`, 'integer', minimum, maximum);
}

export const percentage = number('a percentage from 0 to 100', 'number', 0, 100);

export function oneOf<const Word extends string>(...words: readonly Word[]): Value<Word> {
  const quoted = words.map((word) => `"${word}"`);
  return {
    expected: quoted.length > 1 ? `${quoted.slice(0, -1).join(', ')} or ${quoted.at(-1)}` : quoted.join(),
    schema: { enum: words },
    read: (value) => words.find((word) => word === value),
    hint(value) {
      const near = typeof value === 'string' && closest(value, words);
      return near ? `Did you mean "${near}"?` : undefined;
    },
  };
}

export function either<A, ReadA, B, ReadB>(a: Value<A, ReadA>, b: Value<B, ReadB>): Value<A | B, ReadA | ReadB> {
  return {
    expected: `${a.expected}, or ${b.expected}`,
    schema: { anyOf: [a.schema, b.schema] },
    read: (value, place) => a.read(value, place) ?? b.read(value, place),
    write: (value) => (typeof value === 'number' && b.write ? b.write(value) : value),
    hint: (value) => a.hint?.(value) ?? b.hint?.(value),
  };
}

const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const DURATION = /^(\d+(?:\.\d+)?)(ms|s|m|h)$/;
/** Node's timers fire at once when asked to wait for more than 24.8 days. */
const LONGEST_MS = 500 * 3_600_000;

export function parseDuration(written: string): number | undefined {
  const [, amount, unit = ''] = DURATION.exec(written) ?? [];
  const ms = Math.round(Number(amount) * (UNIT_MS[unit] ?? Number.NaN));
  return ms >= 1 && ms <= LONGEST_MS ? ms : undefined;
}

export const duration: Value<string, number> = {
  ...refine(text('a duration such as 500ms, 30s or 5m'), parseDuration, { pattern: DURATION.source }),
  write: (ms) => `${ms}ms`,
  hint: (value) =>
    Number(value) > 0
      ? `Add a unit, as in ${value}ms or ${value}s. For the runner's own limit on one test, write: -- --timeout ${value}`
      : "A duration lies between 1ms and 500h. For the runner's own limit on one test, write it after --, as in: -- --timeout 0",
};

export const pattern = refine(text('a regular expression'), (source) => {
  try {
    return RegExp(source) && source;
  } catch {
    return undefined;
  }
});

/** A git ref, where `true` means HEAD. */
export const gitRef = refine(either(onOff, text('a git ref')), (ref) => {
  if (typeof ref !== 'string' || !ref.startsWith('-')) return ref === true ? 'HEAD' : ref;
  throw new UsageError(`"${ref}" is not a git ref.`, { hint: 'Name a branch, tag or commit, such as origin/main.' });
});
