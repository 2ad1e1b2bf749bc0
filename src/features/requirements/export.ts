/** What became of looking for a name in a module. */
export interface Export {
  readonly exists: boolean;
  readonly loadError?: string;
}

/** `name` may be a path, such as `Intl.Segmenter`. */
export function holds(owner: unknown, name: string): boolean {
  const member = (value: unknown, key: string): unknown => (value as Record<string, unknown> | undefined)?.[key];
  return name.split('.').reduce(member, owner) !== undefined;
}

export function exportOf(exported: unknown, name: string): Export {
  // `module.exports = class Client {}` exports Client, too.
  const isItself = typeof exported === 'function' && (exported.name === name || name === 'default');
  return { exists: isItself || holds(exported, name) || holds(exported, `default.${name}`) };
}
