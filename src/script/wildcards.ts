// Expands the unquoted `*` in a command's arguments, as the shell of a package manager does.
import fs from 'node:fs';
import path from 'node:path';
import { searchGlobs } from '../config/globs.js';
import { projectPath } from '../core/paths.js';
import { usesModernYarn } from './manager-settings.js';
import { matchesGlob } from './workspace-filters.js';

function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** The files and folders that match, but for hidden ones. Except in Yarn's shell, `**` stays within one name. */
function pathsMatching(pattern: string, folder: string): string[] {
  if (pattern.includes('**') && usesModernYarn(folder)) {
    return searchGlobs([pattern], folder)
      .map((file) => projectPath(folder, file))
      .sort();
  }
  let paths: string[][] = [[]];
  for (const part of pattern.split('/')) {
    const matches = (name: string): boolean => !name.startsWith('.') && matchesGlob(name, part);
    paths = paths.flatMap((above) => {
      const names = part.includes('*') ? namesIn(path.resolve(folder, above.join('/'))).filter(matches) : [part];
      return names.map((name) => [...above, name]);
    });
  }
  const exists = (found: string): boolean => fs.existsSync(path.isAbsolute(found) ? found : path.join(folder, found));
  return paths.map((parts) => parts.join('/')).filter(exists);
}

/** A pattern that matches nothing stays as it is, and so does each on Windows, whose shell expands none. */
export function expandedArgs(
  command: { readonly args: readonly string[]; readonly wildcards?: readonly string[] } | undefined,
  folder: string,
): string[] {
  const { args = [], wildcards = [] } = command ?? {};
  return args.flatMap((arg) => {
    const found = wildcards.includes(arg) && process.platform !== 'win32' ? pathsMatching(arg, folder) : [];
    return found.length > 0 ? found : arg;
  });
}
