// What a glob means, for every list of globs. The libraries load on first use, as most runs need neither.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { Options as SearchOptions } from 'fast-glob';
import { projectPath } from '../core/paths.js';

const picomatch = (): typeof import('picomatch') => createRequire(import.meta.url)('picomatch');

const NON_ASCII = /\P{ASCII}/u;

/** Tests a path from the project root, with forward slashes. */
export type Matcher = (name: string) => boolean;

export function isGlob(text: string): boolean {
  return /[*?[\]{}()!]/.test(text);
}

/** A glob that matches this path alone. */
export function escapeGlob(name: string): string {
  return name.replace(/[*?[\]{}()!|\\]/g, '\\$&');
}

/** The name under which an entry of a folder is stored: an accent is one character or two, by the system that wrote it. */
function storedName(folder: string, name: string): string | undefined {
  const spellings = new Set([name, name.normalize('NFC'), name.normalize('NFD')]);
  return [...spellings].find((spelling) => fs.existsSync(path.join(folder, spelling)));
}

/** Splits a path or glob into the leading names that exist below `root`, as they are stored, and the rest. */
function splitAtExisting(glob: string, root: string): [existing: string[], rest: string[]] {
  const [existing, rest] = [[] as string[], glob.split('/')];
  for (const name of [...rest]) {
    const stored = name.includes('*') ? undefined : storedName(path.join(root, ...existing), name);
    if (stored === undefined) break;
    existing.push(stored);
    rest.shift();
  }
  return [existing, rest];
}

/** On Windows a backslash divides names, unless it escapes a bracket in a glob that is written with forward slashes. */
function withForwardSlashes(glob: string): string {
  return path.sep === '/' ? glob : glob.replace(glob.includes('/') ? /\\(?![[\](){}!])/g : /\\/g, '/');
}

function fromRoot(glob: string, root: string): string {
  const relative = path.isAbsolute(glob) ? projectPath(root, glob) : withForwardSlashes(glob);
  return relative.replace(/^(?:\.\/)+|\/+$/g, '');
}

/** The absolute path of the file or folder that an entry of a list names, whatever brackets and accents it holds. */
export function existingPath(entry: string, root: string): string | undefined {
  const [existing, rest] = splitAtExisting(fromRoot(entry, root), root);
  return rest.length === 0 ? path.resolve(root, existing.join('/')) : undefined;
}

/**
 * A glob as a user typed it, rewritten to start at `root` and to have forward slashes. Leading folders that exist are
 * escaped, so that `app/[id]/*.js` means that folder.
 */
export function normalizeGlob(glob: string, root: string): string {
  if (glob.startsWith('!') && splitAtExisting(glob, root)[0].length === 0) {
    // `!(a|b)` is an extended glob, unless a folder has those brackets in its name.
    const isExtended = glob.startsWith('!(') && splitAtExisting(glob.slice(1), root)[0].length === 0;
    if (!isExtended) return `!${normalizeGlob(glob.slice(1), root)}`;
  }
  const [existing, rest] = splitAtExisting(fromRoot(glob, root), root);
  return [...existing.map(escapeGlob), ...rest].join('/').replace(/^\.?$/, '**');
}

/** Splits normalized globs into the plain ones and the exceptions to those, which lose their `!`. */
export function splitExceptions(globs: readonly string[]): { plain: string[]; exceptions: string[] } {
  const isException = (glob: string): boolean => /^!(?!\()/.test(glob);
  const exceptions = globs.filter(isException).map((glob) => glob.slice(1));
  return { plain: globs.filter((glob) => !isException(glob)), exceptions };
}

/** The leading folders of a glob, up to its first wildcard. */
export function globBase(glob: string): string {
  const names = glob.split('/');
  const end = names.findIndex((name) => isGlob(name.replace(/\\./g, '')));
  return (end < 0 ? names : names.slice(0, end)).join('/').replace(/\\(.)/g, '$1');
}

/** After a wildcard, the disk can't tell whether `[id]` is a name or a set of letters. So it matches as either. */
function readingsOf(glob: string): string[] {
  const literal = (text: string): string => text.replace(/(?<!\\)[[\]()]/g, '\\$&');
  // Parentheses that start a name and hold no `|` are no pattern.
  const plain = glob.replace(/(?<=^|\/)(?:\([^|)/]*\))+/g, literal);
  return [...new Set([plain, literal(plain), plain.replace(/(?<=^|\/)\[+[^\]/]*\]+/g, literal)])];
}

/** A regular expression for the paths that one of the globs matches itself. Paths must be in NFC. */
export function exactPattern(globs: readonly string[]): string {
  const options = { dot: true, windows: false, nonegate: true };
  return globs.map((glob) => picomatch().makeRe(glob.normalize(), options).source).join('|');
}

/** A regular expression for the paths that a normalized glob matches, and all below those. Paths must be in NFC. */
export function globPattern(glob: string): string {
  return exactPattern(readingsOf(glob).flatMap((reading) => [reading, `${reading}/**`]));
}

/** A regular expression with a group for each wildcard of a glob. Paths must be in NFC. */
export function globCaptures(glob: string): RegExp {
  return picomatch().makeRe(glob.normalize(), { dot: true, capture: true, fastpaths: false });
}

/** Matches by normalized globs. One that names a folder covers all in it, and one with `!` is an exception. */
export function compileGlobs(globs: readonly string[]): Matcher {
  const { plain, exceptions } = splitExceptions(globs);
  if (plain.length === 0) return () => false;
  const pattern = new RegExp(plain.map(globPattern).join('|'), 's');
  const isException = compileGlobs(exceptions);
  return (name) => pattern.test(name.normalize()) && !isException(name);
}

/** Matches by globs as a user typed them. */
export function globMatcher(globs: readonly string[], root: string): Matcher {
  return compileGlobs(globs.map((glob) => normalizeGlob(glob, root)));
}

/** The absolute paths of the files that normalized globs match from `cwd`. Unreadable folders are passed over. */
export function searchGlobs(globs: readonly string[], cwd: string, options: SearchOptions = {}): string[] {
  const fastGlob: typeof import('fast-glob') = createRequire(import.meta.url)('fast-glob');
  // fast-glob compares bytes and mistakes escapes in its first folders. So it gets a wildcard in place of each name
  // with either, and what it finds is narrowed here.
  const isAwkward = (text: string): boolean => NON_ASCII.test(text) || text.includes('\\');
  const widen = (name: string): string => (isAwkward(name) ? `${name.startsWith('.') ? '.' : ''}*` : name);
  const search = (patterns: string[]): string[] => fastGlob.sync(patterns, { ...options, cwd, suppressErrors: true });

  const readings = globs.flatMap(readingsOf);
  const found = search(readings.filter((glob) => !isAwkward(glob)));
  for (const glob of readings.filter(isAwkward)) {
    const alternatives = /(?<!\\)\{[^}]*\//.test(glob)
      ? fastGlob.generateTasks(glob).flatMap((task) => task.positive)
      : [glob];
    const exact = new RegExp(exactPattern([glob]), 's');
    const candidates = search(alternatives.map((each) => each.split('/').map(widen).join('/')));
    found.push(...candidates.filter((name) => exact.test(name.normalize())));
  }
  return [...new Set(found)].map((name) => path.resolve(cwd, name));
}
