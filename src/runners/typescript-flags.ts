import { findPackage } from './installed.js';

/** Whether these flags, or NODE_OPTIONS, teach Node to load TypeScript already. */
function hasLoader(flags: readonly string[]): boolean {
  const options = `${flags.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
  return /--experimental-(strip|transform)-types|(?:^|\s)(-r|--(require|import|(experimental-)?loader))[= ]/.test(
    options,
  );
}

/** The flags that load the project's tsx, if it has one. */
export function tsxFlags(root: string): string[] | undefined {
  return findPackage('tsx', root) && ['--import=tsx'];
}

/**
 * The flags with which TypeScript tests run, or `undefined` if they can't. A `test` script that works without tsx
 * is taken at its word; with no script, the project's tsx goes before Node's own type stripping, which does less.
 */
export function typeScriptFlags(root: string, flags: readonly string[], hasScript: boolean): string[] | undefined {
  const stripsTypes = Boolean(Reflect.get(process.features, 'typescript'));
  const namesLoader = hasLoader(flags);
  if ((namesLoader && /tsx|ts-node|swc|esbuild|jiti|tsimp|-types/.test(flags.join())) || (hasScript && stripsTypes))
    return [];
  return tsxFlags(root) ?? (stripsTypes || namesLoader ? [] : undefined);
}
