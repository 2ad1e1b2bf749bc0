// Values that hold other values: lists, maps and objects with fixed keys.
import { closest } from '../core/suggest.js';
import { UsageError } from '../core/usage-error.js';
import { isRecord } from '../storage/shape.js';
import { type AnyValue, type Place, type ReadAs, readValue, type Value, type WrittenAs } from './values.js';

export interface Field {
  readonly value: AnyValue;
  readonly about: string;
}
export type Fields = Readonly<Record<string, Field>>;
export type WrittenFields<F extends Fields> = { -readonly [Key in keyof F]?: WrittenAs<F[Key]['value']> };
export type ReadFields<F extends Fields> = { readonly [Key in keyof F]?: ReadAs<F[Key]['value']> };

const inside = (place: Place, key: string): Place => ({ ...place, keys: [...place.keys, key] });

export function listOf<Written, Read>(item: Value<Written, Read>): Value<readonly Written[], readonly Read[]> {
  return {
    expected: `a list, each item ${item.expected}`,
    schema: { type: 'array', items: item.schema },
    read: (value, place) => (Array.isArray(value) ? value.map((each) => readValue(item, each, place)) : undefined),
  };
}

export function oneOrMore<Written, Read>(
  item: Value<Written, Read>,
): Value<Written | readonly Written[], readonly Read[]> {
  const list = listOf(item);
  return {
    expected: item.expected,
    schema: { anyOf: [item.schema, list.schema] },
    read: (value, place) => list.read([value].flat(), place),
  };
}

export function mapOf<Written, Read>(
  item: Value<Written, Read>,
): Value<Readonly<Record<string, Written>>, Readonly<Record<string, Read>>> {
  return {
    expected: 'an object',
    schema: { type: 'object', additionalProperties: item.schema },
    read(value, place) {
      if (!isRecord(value)) return undefined;
      const given = Object.entries(value).filter(([, each]) => each !== undefined);
      return Object.fromEntries(given.map(([key, each]) => [key, readValue(item, each, inside(place, key))]));
    },
  };
}

/** Environment variables. A number or a boolean becomes text. */
export const variables = mapOf<string | number | boolean, string>({
  expected: 'text, a number or a boolean',
  schema: { type: ['string', 'number', 'boolean'] },
  read: (value) => (['string', 'number', 'boolean'].includes(typeof value) ? String(value) : undefined),
});

/** `misplaced` may say where a key belongs that is unknown here. */
export function objectOf<F extends Fields>(
  fields: F,
  misplaced?: (key: string) => string | undefined,
): Value<WrittenFields<F>, ReadFields<F>> {
  const known = Object.keys(fields);
  const described = (key: string) => [key, { description: fields[key]?.about, ...fields[key]?.value.schema }];
  const refuse = (key: string, place: Place): never => {
    const near = closest(key, known);
    const choice =
      known.length > 12 ? 'The manual lists the keys in docs/configuration.md.' : `Choose from: ${known.join(', ')}.`;
    throw new UsageError(`The key ${place.label([...place.keys, key])} is unknown.`, {
      hint: misplaced?.(key) ?? (near ? `Did you mean "${near}"?` : choice),
    });
  };
  return {
    expected: 'an object',
    schema: { type: 'object', properties: Object.fromEntries(known.map(described)), additionalProperties: false },
    read(value, place) {
      if (!isRecord(value)) return undefined;
      const read: Record<string, unknown> = {};
      for (const [key, each] of Object.entries(value)) {
        const field = (Object.hasOwn(fields, key) && fields[key]) || refuse(key, place);
        if (each !== undefined) read[key] = readValue(field.value, each, inside(place, key));
      }
      return read as ReadFields<F>;
    },
  };
}
