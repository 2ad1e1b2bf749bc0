import { searchGlobs } from '../../config/globs.js';
import { mapReference } from './host/map-reference.js';
import type { Scope } from './scope.js';
import type { Source, Sources } from './sources.js';
import { sourcesOf, traceScript } from './v8/scripts.js';

/** A built file stands for the sources that it was built from. */
function originalsOf(file: Source, sources: Sources): Source[] {
  if (!mapReference(file.text)) return [file];
  const { origin, uncounted = [] } = traceScript(file.path, file.text, sources);
  return [...(origin ? sourcesOf(origin) : []), ...uncounted];
}

/** The sources that count among these files, whether or not a test loads them. */
export function sourcesAmong(files: readonly string[], scope: Scope, sources: Sources): Source[] {
  const { selector } = sources;
  return files.flatMap((file) => {
    if (!scope.extensions.some((extension) => file.endsWith(extension))) return [];
    const name = selector.nameOf(file);
    const source = name !== undefined && selector.selects(name) ? sources.at(file) : undefined;
    return source && selector.selects(source.name) ? originalsOf(source, sources) : [];
  });
}

/** The sources that `--all` adds. Only c8 and nyc search the hidden folders that no include glob names. */
export function findAllSources(scope: Scope, sources: Sources): Source[] {
  const { include, exclude, selection, followsTool } = scope;
  const hasExceptions = selection.keep.length > 0;
  const prunable = exclude.filter((glob) => glob.endsWith('/**') && (!hasExceptions || glob.includes('node_modules')));
  const search = (cwd: string, patterns: readonly string[]): string[] => {
    const ignore = ['**/.git/**', ...(cwd === sources.root ? prunable : ['**/node_modules/**'])];
    return searchGlobs(patterns, cwd, { ignore, dot: followsTool, followSymbolicLinks: false });
  };

  const hidden = include.filter((pattern) => /(?:^|\/)\.[^./]/.test(pattern)).flatMap((glob) => [glob, `${glob}/**`]);
  const targets = selection.links.map(([, target]) => target);
  const inFolders = [...scope.sourceFolders, ...targets].flatMap((folder) => search(folder, ['**']));
  return sourcesAmong([...inFolders, ...search(sources.root, hidden), ...targets], scope, sources);
}
