// The project's modules that some files lead to, by their text alone.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { decodeText } from '../../core/text.js';

const EXTENSIONS = ['.js', '.ts', '.cjs', '.mjs', '.tsx', '.jsx', '.cts', '.mts'];
/** A larger file is data or a bundle, and is not read. */
const MAX_BYTES = 2 * 1024 * 1024;

function sizeOf(file: string): number | undefined {
  try {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    return stats?.isFile() ? stats.size : undefined;
  } catch {
    return undefined;
  }
}

export function readSource(file: string): string {
  try {
    return /\.(json|node)$/.test(file) || (sizeOf(file) ?? 0) > MAX_BYTES ? '' : decodeText(fs.readFileSync(file));
  } catch {
    return '';
  }
}

/** The file that `specifier` stands for in the module `from`, if that can be told without running it. */
export function resolveImport(specifier: string, from: string): string | undefined {
  if (specifier.startsWith('.') || path.isAbsolute(specifier)) {
    const base = path.resolve(path.dirname(from), specifier);
    const stems = [base, path.join(base, 'index')];
    const completed = stems.flatMap((stem) => EXTENSIONS.map((end) => stem + end));
    const guesses = [base, base.replace(/js(x?)$/, 'ts$1'), ...completed];
    const found = guesses.find((guess) => sizeOf(guess) !== undefined);
    if (found) return found;
  }
  try {
    const found = createRequire(from).resolve(specifier);
    return path.isAbsolute(found) ? found : undefined;
  } catch {
    return undefined;
  }
}

export interface Module<Facts> {
  readonly facts: Facts;
  /** The first of the entry files that imports this module, directly or not. */
  readonly firstEntry: string;
  readonly importers: string[];
}

/** Whether an import is followed: the project's own modules, and only those packages that extend Mocha. */
const isFollowed = (specifier: string): boolean => /^[.#]/.test(specifier) || /.mocha|mocha[^/]/.test(specifier);

export function moduleGraph<Facts extends { readonly imports: readonly string[] }>(
  entries: readonly string[],
  describe: (text: string) => Facts,
): Map<string, Module<Facts>> {
  const modules = new Map<string, Module<Facts>>();
  const resolved = new Map<string, string | undefined>();
  const resolve = (specifier: string, from: string): string | undefined => {
    const key = `${path.dirname(from)}\0${specifier}`;
    if (!resolved.has(key)) resolved.set(key, resolveImport(specifier, from));
    return resolved.get(key);
  };
  for (const firstEntry of entries) {
    const unread: [file: string, importer?: string][] = [[firstEntry]];
    for (const [file, importer] of unread) {
      let module = modules.get(file);
      if (!module) {
        module = { facts: describe(readSource(file)), firstEntry, importers: [] };
        modules.set(file, module);
        const targets = module.facts.imports.filter(isFollowed).flatMap((specifier) => resolve(specifier, file) ?? []);
        for (const target of targets) unread.push([target, file]);
      }
      if (importer) module.importers.push(importer);
    }
  }
  return modules;
}

/** A module and all that import it, directly or not. */
export function withImporters(modules: ReadonlyMap<string, Module<unknown>>, file: string): string[] {
  const found = new Set([file]);
  for (const each of found) for (const importer of modules.get(each)?.importers ?? []) found.add(importer);
  return [...found];
}
