// The filters with which a workspace command chooses its packages.
import path from 'node:path';
import { projectPath } from '../core/paths.js';
import { closure, dependenciesOf, type Monorepo, type Package } from './workspaces.js';

/** `star` is what a lone `*` matches: tools differ on whether it crosses the slash of a scoped name. */
export function matchesGlob(text: string, glob: string, star = '[^/]*'): boolean {
  const translate = (part: string): string => {
    if (part.startsWith('{') && part.length > 1) return `(?:${part.slice(1, -1).split(',').map(source).join('|')})`;
    return { '**/': '(?:.*/)?', '**': '.*', '*': star }[part] ?? `\\${part}`;
  };
  const source = (pattern: string): string => pattern.replace(/\{[^{}]*\}|\*\*\/?|[^\w\s]/g, translate);
  return new RegExp(`^${source(glob)}$`).test(text);
}

export function isInFolders({ folder }: Package, glob: string, { root }: Monorepo): boolean {
  const normal = path.posix.normalize(glob).replace(/\/$/, '');
  const own = projectPath(root.folder, folder) || '.';
  return matchesGlob(own, normal) || normal === `${own}/**`;
}

export function withDependencies(packages: readonly Package[], repo: Monorepo): Package[] {
  return closure(packages, (each) => dependenciesOf(each, repo));
}

export function withDependents(packages: readonly Package[], repo: Monorepo): Package[] {
  return closure(packages, (each) => repo.members.filter((other) => dependenciesOf(other, repo).includes(each)));
}

function byName(packages: readonly Package[], pattern: string, { hasOptionalScopes }: Monorepo): Package[] {
  const named = (glob: string): Package[] => packages.filter(({ name }) => matchesGlob(name, glob, '.*'));
  const [exact, scoped] = [named(pattern), named(`@*/${pattern}`)];
  return hasOptionalScopes && exact.length === 0 && scoped.length === 1 ? scoped : exact;
}

function bySelector(selector: string, repo: Monorepo): Package[] {
  const [, dependents, core = '', dependencies] = /^(\.{3}\^?)?(.*?)(\^?\.{3})?$/s.exec(selector) ?? [];
  const [, name, folders] = core.startsWith('.') ? ['', '', core] : (/^(.*?)(?:\{(.*)\})?$/s.exec(core) ?? []);
  const placed = [repo.root, ...repo.members].filter((each) => !folders || isInFolders(each, folders, repo));
  const own = name ? byName(placed, name, repo) : placed;
  const related = [dependents ? withDependents(own, repo) : own, dependencies ? withDependencies(own, repo) : own];
  const omitsOwn = `${dependents}${dependencies}`.includes('^');
  return related.flat().filter((each) => !omitsOwn || !own.includes(each));
}

/**
 * The packages that the `--filter` options of pnpm or Turborepo choose, which are `all` unless one names some.
 * Undefined for a filter that asks git what has changed, or that matches no package.
 */
export function bySelectors(
  selectors: readonly string[],
  all: readonly Package[],
  repo: Monorepo,
): Package[] | undefined {
  if (selectors.some((selector) => selector.includes('['))) return undefined;
  const wanted = selectors.filter((selector) => !selector.startsWith('!'));
  const matched = wanted.map((selector) => bySelector(selector, repo));
  if (matched.some(({ length }) => length === 0)) return undefined;
  const chosen = wanted.length > 0 ? matched.flat() : all;
  const excluded = selectors.flatMap((each) => (each.startsWith('!') ? bySelector(each.slice(1), repo) : []));
  return [repo.root, ...repo.members].filter((each) => chosen.includes(each) && !excluded.includes(each));
}

/**
 * The packages that match one of `include`, if there are any, and none of `exclude`. None at all where a pattern of
 * `include` matches no package, since the tool may read that pattern in another way.
 */
export function byPatterns(
  packages: readonly Package[],
  patterns: { readonly include: readonly string[]; readonly exclude: readonly string[] },
  matches: (each: Package, pattern: string) => boolean,
): Package[] {
  const negated = patterns.include.filter((pattern) => pattern.startsWith('!'));
  const include = patterns.include.filter((pattern) => !negated.includes(pattern));
  const exclude = [...patterns.exclude, ...negated.map((pattern) => pattern.slice(1))];
  const isIn = (each: Package, list: readonly string[]): boolean => list.some((pattern) => matches(each, pattern));
  if (include.some((pattern) => !packages.some((each) => matches(each, pattern)))) return [];
  return packages.filter((each) => (include.length === 0 || isIn(each, include)) && !isIn(each, exclude));
}
