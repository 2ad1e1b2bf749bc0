import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { escapeGlob, exactPattern, globBase, globPattern, normalizeGlob, splitExceptions } from '../../config/globs.js';
import { isInside, projectPath } from '../../core/paths.js';
import type { Selection } from './protocol.js';

const SCRIPT = '{js,cjs,mjs,jsx,ts,cts,mts,tsx}';

export const EXTENSIONS = ['.js', '.cjs', '.mjs', '.jsx', '.ts', '.cts', '.mts', '.tsx'];

/** What c8 and nyc leave out, and the files that they measure, unless their config says otherwise. */
export const ISTANBUL_EXCLUDE: readonly string[] = createRequire(import.meta.url)('@istanbuljs/schema/default-exclude');
export const ISTANBUL_EXTENSIONS: readonly string[] = createRequire(import.meta.url)(
  '@istanbuljs/schema/default-extension',
);

/** What the `c8` driver leaves out in a project that does not use c8. */
export const C8_EXCLUDE = [
  ...ISTANBUL_EXCLUDE,
  '{test,test-*}.{cts,mts}',
  '**/*{.d,.test,-test}.{cts,mts}',
  '**/{ava,babel,karma,nyc,rollup,webpack}.config.{js,cjs,mjs,ts}',
];

export const DEFAULT_EXCLUDE = [
  ...C8_EXCLUDE,
  'spec/**',
  '**/__mocks__/**',
  `**/*{.spec,_test}.${SCRIPT}`,
  `**/{eslint,paralane,prettier}.config.${SCRIPT}`,
];

export const DEPENDENCIES = '**/node_modules/**';

/** Yarn's Plug'n'Play loads these into every process. */
export const PACKAGE_MANAGER_FILES = ['.pnp.{js,cjs,loader.mjs}', '.yarn/**'];

/** Drops each default exclusion that would rule out everything that one of the `include` globs names. */
export function withoutIncluded(defaults: readonly string[], include: readonly string[]): string[] {
  return defaults.filter((glob) => !include.some((wanted) => new RegExp(globPattern(glob)).test(wanted)));
}

/** The symlinks that the fixed start of a glob passes through or ends in, and those right below a folder there. */
function linksAt(glob: string, root: string): [name: string, target: string][] {
  const base = globBase(glob);
  const start = path.join(root, base);
  if (!fs.existsSync(start) || !isInside(root, start)) return [];
  const entries = base && fs.statSync(start).isDirectory() ? fs.readdirSync(start, { withFileTypes: true }) : [];
  return [base, ...entries.filter((entry) => entry.isSymbolicLink()).map((entry) => `${base}/${entry.name}`)]
    .filter((name) => fs.existsSync(path.join(root, name)))
    .map((name): [string, string] => [name, fs.realpathSync.native(path.join(root, name))])
    .filter(([name, target]) => target !== path.join(root, name));
}

export interface Globs {
  readonly include: readonly string[];
  /** A glob that starts with `!` is an exception to the other exclusions. */
  readonly exclude: readonly string[];
}

/** The user's own globs, normalized. An `include` that starts with `!` is an `exclude`. */
export function askedGlobs(root: string, { include, exclude }: Globs): Globs {
  const normalize = (globs: readonly string[]): string[] => globs.map((glob) => normalizeGlob(glob, root));
  const { plain, exceptions } = splitExceptions(normalize(include));
  return { include: plain, exclude: [...normalize(exclude), ...exceptions] };
}

/** The globs among `exact` match files alone, and not the contents of a folder. */
export function compileSelection(root: string, { include, exclude }: Globs, exact: readonly string[] = []): Selection {
  const toPattern = (glob: string): string => (exact.includes(glob) ? exactPattern([glob]) : globPattern(glob));
  const links = include.flatMap((glob) => linksAt(glob, root).map(([name, target]) => ({ glob, name, target })));
  // Node loads a module under its real path, so a glob that goes through a link must match that too.
  const resolved = links
    .filter(({ target }) => isInside(root, target))
    .map(({ glob, name, target }) => {
      const rest = glob.startsWith(escapeGlob(name)) ? glob.slice(escapeGlob(name).length) : '';
      return (escapeGlob(projectPath(root, target)) + rest).replace(/^\//, '') || '**';
    });
  const { plain, exceptions } = splitExceptions(exclude);
  return {
    root,
    include: [...include, ...resolved].map(toPattern),
    exclude: plain.map(toPattern),
    keep: exceptions.map(toPattern),
    links: links.filter(({ target }) => !isInside(root, target)).map(({ name, target }) => [name, target]),
  };
}
