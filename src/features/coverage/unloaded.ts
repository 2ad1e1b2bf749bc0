import { searchGlobs } from '../../config/globs.js';
import { mapReference } from './host/map-reference.js';
import type { Settings } from './settings.js';
import type { Source, Sources } from './sources.js';
import { sourcesOf, traceScript } from './v8/scripts.js';

/** A built file stands for the sources that it was built from. */
function originalsOf(file: Source, sources: Sources): Source[] {
  if (!mapReference(file.text)) return [file];
  const { origin, uncounted = [] } = traceScript(file.path, file.text, sources);
  return [...(origin ? sourcesOf(origin) : []), ...uncounted];
}

/** The sources that count among these files, whether or not a test loads them. */
export function sourcesAmong(files: readonly string[], settings: Settings, sources: Sources): Source[] {
  const { selector } = sources;
  return files.flatMap((file) => {
    if (!settings.extensions.some((extension) => file.endsWith(extension))) return [];
    const name = selector.nameOf(file);
    const source = name !== undefined && selector.selects(name) ? sources.at(file) : undefined;
    return source && selector.selects(source.name) ? originalsOf(source, sources) : [];
  });
}

/** The sources that `--all` adds. Hidden folders are searched only where an include glob names them. */
export function findAllSources(settings: Settings, sources: Sources): Source[] {
  const { root, include, exclude, selection } = settings;
  const hasExceptions = selection.keep.length > 0;
  const ignore = exclude.filter(
    (pattern) => pattern.endsWith('/**') && (!hasExceptions || pattern.includes('node_modules')),
  );
  const search = (cwd: string, patterns: readonly string[]): string[] =>
    searchGlobs(patterns, cwd, { ignore: cwd === root ? ignore : ['**/node_modules/**'], followSymbolicLinks: false });

  const hidden = include.filter((pattern) => /(?:^|\/)\.[^./]/.test(pattern)).flatMap((glob) => [glob, `${glob}/**`]);
  const targets = selection.links.map(([, target]) => target);
  const inFolders = [...settings.sourceFolders, ...targets].flatMap((folder) => search(folder, ['**']));
  return sourcesAmong([...inFolders, ...search(root, hidden), ...targets], settings, sources);
}
