import path from 'node:path';
import { pathToFileURL } from 'node:url';

/** One of Vitest's public entry points, such as `node` for `vitest/node`, from the project's own copy. */
export function importVitest<Exports>(folder: string, entry: string): Promise<Exports> {
  return import(pathToFileURL(path.join(folder, 'dist', `${entry}.js`)).href);
}
