import path from 'node:path';
import { pathToFileURL } from 'node:url';

/** A module of Vitest's, such as `node` for `vitest/node`, from the project's own copy. */
export function importVitest<Exports>(folder: string, entry: string): Promise<Exports> {
  return import(pathToFileURL(path.join(folder, 'dist', `${entry}.js`)).href);
}
