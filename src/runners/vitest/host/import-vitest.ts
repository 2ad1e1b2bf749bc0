import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

/** Imports an entry point, such as `node` for `vitest/node`, from the project's copy of Vitest. */
export function importVitest<Exports>(folder: string, entry: string): Promise<Exports> {
  return import(pathToFileURL(path.join(folder, 'dist', `${entry}.js`)).href);
}

/** Imports a function that Vitest doesn't export, from the chunk that one of its entry points imports it from. */
export async function importFromEntry<Value>(folder: string, entry: string, name: string): Promise<Value | undefined> {
  const file = path.join(folder, 'dist', `${entry}.js`);
  const statement = new RegExp(`(\\w+) as ${name}\\b[^}]*\\} from '(.+)\\.js'`);
  const [, alias, chunk] = (fs.existsSync(file) && statement.exec(fs.readFileSync(file, 'utf8'))) || [];
  if (!alias || !chunk) return undefined;
  return (await importVitest<Record<string, Value>>(folder, path.join(entry, '..', chunk)))[alias];
}
