import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

// Tests may stub these.
const { readFileSync, existsSync, realpathSync } = fs;

/** Too many matches, as in a comment, only make a file depend on more. */
const SPECIFIER = /\b(?:from|import)(?:\s|\/\*.*?\*\/)*\(?\s*(['"])([^'"\n]+)\1/g;
const COMPUTED = /\bimport\s*\((?!\s*(['"])[^'"\n]+\1\s*[,)])/;
const PACKAGE_NAME = /^(@[^/]+\/)?[^/]+/;

/** A loader may turn `./a.js` into `./a.ts`, and `./a` into `./a/index.ts`. */
export function stemOf(file: string): string {
  return file.replace(/\.\w+$/, '').replace(/[\\/]index$/, '');
}

function isInstalled(specifier: string, folder: string, isProjects: (file: string) => boolean): boolean {
  const installed = path.join(folder, 'node_modules', PACKAGE_NAME.exec(specifier)?.[0] ?? specifier);
  if (existsSync(installed)) return !isProjects(realpathSync(installed));
  return path.dirname(folder) !== folder && isInstalled(specifier, path.dirname(folder), isProjects);
}

/** The stems of the project's modules that a script may import, or `undefined` where its text doesn't tell. */
export function importsOf(file: string, isProjects: (file: string) => boolean): string[] | undefined {
  try {
    const text = file.endsWith('.json') ? '' : readFileSync(file, 'utf8');
    if (COMPUTED.test(text)) return undefined;
    const stems: string[] = [];
    for (const [, , specifier = ''] of text.matchAll(SPECIFIER)) {
      if (/^\.\.?(\/|$)/.test(specifier)) {
        const target = path.resolve(fileURLToPath(new URL(specifier, pathToFileURL(file))));
        stems.push(target, stemOf(existsSync(target) ? realpathSync(target) : target));
      } else if (
        !/\s/.test(specifier) &&
        !isBuiltin(specifier) &&
        !isInstalled(specifier, path.dirname(file), isProjects)
      ) {
        return undefined;
      }
    }
    return stems;
  } catch {
    return undefined;
  }
}
