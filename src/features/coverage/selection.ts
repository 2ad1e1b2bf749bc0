import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { escapeGlob, globBase, globPattern, splitExceptions } from '../../config/globs.js';
import { isInside, projectPath } from '../../core/paths.js';
import type { Selection } from './protocol.js';

const SCRIPT = '{js,cjs,mjs,jsx,ts,cts,mts,tsx}';

/** What c8 leaves out unless its config has an `exclude`. */
export const C8_EXCLUDE = [
  ...(createRequire(import.meta.url)('@istanbuljs/schema/default-exclude') as string[]),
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

export function compileSelection(root: string, { include, exclude }: Globs): Selection {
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
    include: [...include, ...resolved].map(globPattern),
    exclude: plain.map(globPattern),
    keep: exceptions.map(globPattern),
    links: links.filter(({ target }) => !isInside(root, target)).map(({ name, target }) => [name, target]),
  };
}
