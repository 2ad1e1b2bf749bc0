/** The result of looking for a name in a module. */
export interface ExportLookup {
  readonly exists: boolean;
  readonly loadError?: string;
}

/** Whether `owner` has the member `name`, which may be a path such as `Intl.Segmenter`. */
export function hasMember(owner: unknown, name: string): boolean {
  const member = (value: unknown, key: string): unknown => (value as Record<string, unknown> | undefined)?.[key];
  return name.split('.').reduce(member, owner) !== undefined;
}

export function exportOf(exported: unknown, name: string): ExportLookup {
  // `module.exports = class Client {}` exports Client, too.
  const isItself = typeof exported === 'function' && (exported.name === name || name === 'default');
  return { exists: isItself || hasMember(exported, name) || hasMember(exported, `default.${name}`) };
}
