import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Selection, Selector } from '../protocol.js';
import { mapReference } from './map-reference.js';

// Saved at load, because tests may stub these functions.
const { existsSync, readFileSync } = fs;
const realpathSync = fs.realpathSync.native;

export interface ScriptFile {
  readonly path: string;
  readonly length: number;
}

function pathOf(url: string): string | undefined {
  if (url.startsWith('file:')) return fileURLToPath(url);
  // On Node 20, tsx runs CommonJS that an ES module imports from a URL that holds its code.
  if (url.startsWith('data:')) return new URL(url).searchParams.get('filePath') ?? undefined;
  return path.isAbsolute(url) ? url : undefined;
}

/** Tells the few scripts that count from the many that V8 reports. */
export class ScriptFiles {
  readonly #selector: Selector;
  readonly #byPath = new Map<string, ScriptFile | undefined>();

  constructor(selection: Selection) {
    this.#selector = new Selector(selection);
  }

  /** The file behind a script's URL, if it is a source that counts or may have been built from one. */
  find(url: string): ScriptFile | undefined {
    // `mock.module` runs a stand-in under the URL of the real module.
    if (url === '' || url.startsWith('node:') || url.includes('node-test-mock=')) return undefined;
    try {
      const file = pathOf(url);
      if (file === undefined) return undefined;
      if (!this.#byPath.has(file)) this.#byPath.set(file, this.#inspect(file));
      return this.#byPath.get(file);
    } catch {
      // Any text can be a script's name, and a test may have removed what it loaded.
      return undefined;
    }
  }

  #inspect(file: string): ScriptFile | undefined {
    const given = this.#selector.nameOf(file);
    const isWanted = given !== undefined && this.#selector.selects(given);
    if (!isWanted && /(?:^|[\\/])node_modules[\\/]/.test(given ?? file)) return undefined;
    // tsx adds a query to the paths of CommonJS modules too.
    const real = realpathSync(existsSync(file) ? file : file.replace(/\?[^\\/]*$/, ''));
    const name = this.#selector.nameOf(real);
    const text = readFileSync(real, 'utf8');
    const counts = (name !== undefined && this.#selector.selects(name)) || mapReference(text) !== undefined;
    return counts ? { path: real, length: text.length } : undefined;
  }
}
