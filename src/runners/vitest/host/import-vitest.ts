import path from 'node:path';
import { pathToFileURL } from 'node:url';

/** Imports an entry point, such as `node` for `vitest/node`, from the project's copy of Vitest. */
export function importVitest<Exports>(folder: string, entry: string): Promise<Exports> {
  return import(pathToFileURL(path.join(folder, 'dist', `${entry}.js`)).href);
}
