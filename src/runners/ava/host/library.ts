import path from 'node:path';
import { pathToFileURL } from 'node:url';

/** A module of the project's AVA, such as `fork` for lib/fork.js. */
export function importFromAva<Exports>(folder: string, name: string): Promise<Exports> {
  return import(pathToFileURL(path.join(folder, 'lib', `${name}.js`)).href);
}
