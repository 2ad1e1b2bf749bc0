// The checks for all JSON that paralane stores or receives. They are typed, so a field can't be added to a type and
// left unchecked.
import fs from 'node:fs';

export type Shape<Value> = (value: unknown) => value is Value;

export const string: Shape<string> = (value) => typeof value === 'string';
export const boolean: Shape<boolean> = (value) => typeof value === 'boolean';
export const number: Shape<number> = (value): value is number => Number.isFinite(value);
export const anything: Shape<unknown> = (_value): _value is unknown => true;

export function integer(min = 0, max = Number.MAX_SAFE_INTEGER): Shape<number> {
  return (value): value is number => Number.isInteger(value) && Number(value) >= min && Number(value) <= max;
}

export function oneOf<const Value>(...allowed: readonly Value[]): Shape<Value> {
  return (value): value is Value => allowed.includes(value as Value);
}

type Shapes<Values> = { readonly [Index in keyof Values]: Shape<Values[Index]> };

export function either<const Values extends readonly unknown[]>(...shapes: Shapes<Values>): Shape<Values[number]> {
  return (value): value is Values[number] => shapes.some((shape) => shape(value));
}

export const optional = <Value>(shape: Shape<Value>): Shape<Value | undefined> => either(oneOf(undefined), shape);
export const nullable = <Value>(shape: Shape<Value>): Shape<Value | null> => either(oneOf(null), shape);

export function array<Item>(shape: Shape<Item>): Shape<readonly Item[]> {
  return (value): value is Item[] => Array.isArray(value) && value.every((item) => shape(item));
}

export function tuple<const Values extends readonly unknown[]>(...shapes: Shapes<Values>): Shape<Values> {
  return (value): value is Values =>
    Array.isArray(value) && value.length === shapes.length && shapes.every((shape, index) => shape(value[index]));
}

export type Fields<Value> = { readonly [Key in keyof Required<Value>]: Shape<Value[Key]> };

/** An object with these fields. It may have others. */
export function object<Value>(fields: Fields<Value>): Shape<Value> {
  const entries: [string, Shape<unknown>][] = Object.entries(fields);
  return (value): value is Value =>
    typeof value === 'object' && value !== null && entries.every(([key, shape]) => shape(value[key as keyof object]));
}

/** Any object that is not an array. */
export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Returns `undefined` for text that is not JSON, or not of this shape. */
export function parseAs<Value>(shape: Shape<Value>, json: string): Value | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return shape(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Returns `undefined` for a file that is missing, unreadable or not of this shape. */
export function readAs<Value>(shape: Shape<Value>, file: string): Value | undefined {
  try {
    return parseAs(shape, fs.readFileSync(file, 'utf8'));
  } catch {
    return undefined;
  }
}
