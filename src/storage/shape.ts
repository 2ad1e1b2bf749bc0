// Checks on JSON that comes from another machine, typed so that a field can't be added to a type and left unchecked.

export type Shape<Value> = (value: unknown) => value is Value;

export const text: Shape<string> = (value) => typeof value === 'string';
export const flag: Shape<boolean> = (value) => typeof value === 'boolean';
export const finite: Shape<number> = (value): value is number => Number.isFinite(value);
export const anything: Shape<unknown> = (_value): _value is unknown => true;

export function whole(least = 0, most = Number.MAX_SAFE_INTEGER): Shape<number> {
  return (value): value is number => Number.isInteger(value) && Number(value) >= least && Number(value) <= most;
}

export function oneOf<const Value>(...allowed: readonly Value[]): Shape<Value> {
  return (value): value is Value => allowed.includes(value as Value);
}

export function either<const Values extends readonly unknown[]>(
  ...shapes: { readonly [Index in keyof Values]: Shape<Values[Index]> }
): Shape<Values[number]> {
  return (value): value is Values[number] => shapes.some((shape) => shape(value));
}

export function optional<Value>(shape: Shape<Value>): Shape<Value | undefined> {
  return (value): value is Value | undefined => value === undefined || shape(value);
}

export function nullable<Value>(shape: Shape<Value>): Shape<Value | null> {
  return (value): value is Value | null => value === null || shape(value);
}

export function listOf<Item>(shape: Shape<Item>): Shape<readonly Item[]> {
  return (value): value is Item[] => Array.isArray(value) && value.every((item) => shape(item));
}

export function tuple<const Values extends readonly unknown[]>(
  ...shapes: { readonly [Index in keyof Values]: Shape<Values[Index]> }
): Shape<Values> {
  return (value): value is Values =>
    Array.isArray(value) && value.length === shapes.length && shapes.every((shape, index) => shape(value[index]));
}

export type Fields<Value> = { readonly [Key in keyof Required<Value>]: Shape<Value[Key]> };

export function record<Value>(fields: Fields<Value>): Shape<Value> {
  const entries: [string, Shape<unknown>][] = Object.entries(fields);
  return (value): value is Value =>
    typeof value === 'object' && value !== null && entries.every(([key, shape]) => shape(value[key as keyof object]));
}

/** `undefined` stands for text that is not JSON, or not of this shape. */
export function parseAs<Value>(shape: Shape<Value>, json: string): Value | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return shape(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
