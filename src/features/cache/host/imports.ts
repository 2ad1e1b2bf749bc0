import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

// Tests may stub the functions of `fs`.
const { readFileSync, existsSync, realpathSync } = fs;

/** Finds import specifiers. A false match, as in a comment, only makes a file depend on more. */
const SPECIFIER = /\b(?:from|import)(?:\s|\/\*.*?\*\/)*\(?\s*(['"])([^'"\n]+)\1/g;
const COMPUTED = /\bimport\s*\((?!\s*(['"])[^'"\n]+\1\s*[,)])/;
const PACKAGE_NAME = /^(@[^/]+\/)?[^/]+/;

/** A path without extension or `/index`, since a loader may turn `./a.js` into `./a.ts`, or `./a/index.ts`. */
export function stemOf(file: string): string {
  return file.replace(/\.\w+$/, '').replace(/[\\/]index$/, '');
}

function isInstalled(specifier: string, folder: string, isProjectFile: (file: string) => boolean): boolean {
  const installed = path.join(folder, 'node_modules', PACKAGE_NAME.exec(specifier)?.[0] ?? specifier);
  if (existsSync(installed)) return !isProjectFile(realpathSync(installed));
  return path.dirname(folder) !== folder && isInstalled(specifier, path.dirname(folder), isProjectFile);
}

/** The stems of the project's modules that a script may import, or `undefined` where its text doesn't tell. */
export function importsOf(file: string, isProjectFile: (file: string) => boolean): string[] | undefined {
  try {
    const text = file.endsWith('.json') ? '' : readFileSync(file, 'utf8');
    if (COMPUTED.test(text)) return undefined;
    const stems: string[] = [];
    for (const [, , specifier = ''] of text.matchAll(SPECIFIER)) {
      if (/^\.\.?(\/|$)/.test(specifier)) {
        const target = path.resolve(fileURLToPath(new URL(specifier, pathToFileURL(file))));
        stems.push(target, stemOf(existsSync(target) ? realpathSync(target) : target));
      } else if (!/\s/.test(specifier) && !isBuiltin(specifier)) {
        if (!isInstalled(specifier, path.dirname(file), isProjectFile)) return undefined;
      }
    }
    return stems;
  } catch {
    return undefined;
  }
}
