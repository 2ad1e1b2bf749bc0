// What a glob means, for every list of globs. The libraries load on first use, as most runs need neither.
import { createRequire } from 'node:module';
import path from 'node:path';
import type { Options as SearchOptions } from 'fast-glob';
import { projectPath } from '../core/paths.js';

const picomatch = (): typeof import('picomatch') => createRequire(import.meta.url)('picomatch');

/** Tests a path from the project root, with forward slashes. */
export type Matcher = (name: string) => boolean;

export function isGlob(text: string): boolean {
  return /[*?[\]{}()!]/.test(text);
}

/** A glob as a user typed it, rewritten to start at `root` and to have forward slashes. */
export function normalizeGlob(glob: string, root: string): string {
  const relative = path.isAbsolute(glob) ? projectPath(root, glob) : glob.replaceAll(path.sep, '/');
  return relative.replace(/^(?:\.\/)+|\/+$/g, '').replace(/^\.?$/, '**');
}

/** The leading folders of a glob, up to its first wildcard. */
export function globBase(glob: string): string {
  return picomatch().scan(glob).base;
}

/** A regular expression for what a glob matches and all that is below that, where `[id]` may also be a plain name. */
export function globPattern(glob: string): string {
  const literal = glob.replace(/[[\]()]/g, '\\$&');
  const forms = new Set([glob, literal].flatMap((form) => [form, `${form}/**`]));
  return [...forms].map((form) => picomatch().makeRe(form, { dot: true, windows: false }).source).join('|');
}

/** A regular expression with a group for each wildcard of a glob. */
export function globCaptures(glob: string): RegExp {
  return picomatch().makeRe(glob, { dot: true, capture: true, fastpaths: false });
}

/** Matches by globs that are normalized already. A glob that names a folder covers all that is in it. */
export function compileGlobs(globs: readonly string[]): Matcher {
  if (globs.length === 0) return () => false;
  const pattern = new RegExp(globs.map((glob) => globPattern(glob.normalize())).join('|'), 's');
  return (name) => pattern.test(name.normalize());
}

/** Matches by globs as a user typed them. */
export function globMatcher(globs: readonly string[], root: string): Matcher {
  return compileGlobs(globs.map((glob) => normalizeGlob(glob, root)));
}

/** An accent is one character or two, by the system that wrote it. The spelling that was given comes first. */
export function spellingsOf(text: string): string[] {
  return [...new Set([text, text.normalize('NFC'), text.normalize('NFD')])];
}

/** The absolute paths of the files that the globs match from `cwd`. Folders that can't be read are passed over. */
export function searchGlobs(globs: readonly string[], cwd: string, options: SearchOptions = {}): string[] {
  const fastGlob: typeof import('fast-glob') = createRequire(import.meta.url)('fast-glob');
  const search = (patterns: string[]): string[] => fastGlob.sync(patterns, { ...options, cwd, suppressErrors: true });
  const asStored = (glob: string): string => {
    const spellings = spellingsOf(glob);
    return (spellings.length > 1 && spellings.find((spelling) => search([spelling]).length > 0)) || glob;
  };
  return search(globs.map(asStored)).map((name) => path.resolve(cwd, name));
}
