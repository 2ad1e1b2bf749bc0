import path from 'node:path';
import type { Config } from '../../config/config.js';
import { normalizeGlob, splitExceptions } from '../../config/globs.js';
import { isInside, projectPath } from '../../core/paths.js';
import { RUNNERS } from '../../runners/registry.js';
import { STATE_FOLDER } from '../../storage/state-folder.js';
import { readC8Config } from './c8/config.js';
import type { CoverageConfig } from './config.js';
import type { Selection } from './protocol.js';
import {
  C8_EXCLUDE,
  compileSelection,
  DEFAULT_EXCLUDE,
  DEPENDENCIES,
  type Globs,
  withoutIncluded,
} from './selection.js';

export type Driver = 'ast' | 'c8';

/** Paralane's coverage options laid over the project's c8 config, as the coverage thread gets them. */
export interface Settings extends Omit<CoverageConfig, 'driver'> {
  readonly root: string;
  /** A scratch folder for this run's coverage files. */
  readonly folder: string;
  readonly driver: Driver;
  readonly selection: Selection;
  /** Only the user's own globs. They apply to imported coverage, which has been through the defaults already. */
  readonly explicit: Selection;
  /** The folders and file extensions that `all` searches. */
  readonly sourceFolders: readonly string[];
  readonly extensions: readonly string[];
  /** Whether to record which test file covers each line. */
  readonly tracksTests: boolean;
  /** Only a part of the suite runs here, so no threshold applies. */
  readonly isShard: boolean;
  readonly keepsArtifacts: boolean;
  readonly skipFull: boolean;
  readonly watermarks?: object;
}

const EXTENSIONS = ['.js', '.cjs', '.mjs', '.jsx', '.ts', '.cts', '.mts', '.tsx'];

/** An `include` that starts with `!` is an `exclude`. */
function toGlobs(root: string, include: readonly string[], exclude: readonly string[]): Globs {
  const normalize = (globs: readonly string[]): string[] => globs.map((glob) => normalizeGlob(glob, root));
  const { plain, exceptions } = splitExceptions(normalize(include));
  return { include: plain, exclude: [...normalize(exclude), ...exceptions] };
}

/** Narrows a selection to c8's `extension` list. PHP sources stay, as c8 does not measure them. */
function withExtensions(extensions: readonly string[] | undefined, selection: Selection): Selection {
  if (!extensions) return selection;
  const endings = [...extensions, '.php'].map((extension) => extension.replace(/\W/g, '\\$&'));
  return { ...selection, exclude: [...selection.exclude, `(?<!${endings.join('|')})$`] };
}

type RunConfig = Pick<Config, 'root' | 'coverage' | 'runnerFile' | 'blob' | 'queue' | 'shard' | 'cache'>;

export function resolveSettings(config: RunConfig, folder: string): Settings {
  const { root } = config;
  const options = config.coverage as CoverageConfig;
  const c8 = options.driver === 'ast' ? undefined : readC8Config(root, options.driver === 'c8');
  const driver = c8 || options.driver === 'c8' ? 'c8' : 'ast';

  const asked = toGlobs(root, options.include, options.exclude);
  const { include, exclude } = toGlobs(root, options.include.length > 0 ? options.include : (c8?.include ?? []), [
    ...options.exclude,
    ...(c8?.exclude ?? []),
  ]);
  const reports = [options.html, options.xml].filter((report) => report !== undefined);
  const defaults = [
    ...(c8?.exclude
      ? []
      : driver === 'c8'
        ? C8_EXCLUDE
        : [...DEFAULT_EXCLUDE, ...RUNNERS.flatMap((runner) => runner.nonSources ?? [])]),
    ...(c8?.excludeNodeModules === false ? [] : [DEPENDENCIES]),
    ...(config.runnerFile ? ['vendor/**'] : []),
    ...reports
      .filter((report) => isInside(root, report))
      .map((report) => `${projectPath(root, report) || '.'}/{block-navigation,prettify,sorter}.js`),
    `${STATE_FOLDER}/**`,
  ];
  const globs = { include, exclude: [...exclude, ...withoutIncluded(defaults, include)] };

  return {
    ...options,
    ...globs,
    statements: options.statements ?? c8?.thresholds.statements,
    branches: options.branches ?? c8?.thresholds.branches,
    functions: options.functions ?? c8?.thresholds.functions,
    lines: options.lines ?? c8?.thresholds.lines,
    perFile: options.perFile || c8?.perFile === true,
    all: options.all || c8?.all === true,
    root,
    folder,
    driver,
    selection: withExtensions(c8?.extension, compileSelection(root, globs)),
    explicit: compileSelection(root, asked),
    sourceFolders: (c8?.src ?? ['.']).map((source) => path.resolve(root, source)),
    extensions: c8?.extension ?? EXTENSIONS,
    tracksTests: Boolean(options.xml ?? config.blob ?? config.queue),
    isShard: config.shard !== undefined,
    keepsArtifacts: config.cache,
    skipFull: c8?.skipFull === true,
    watermarks: c8?.watermarks,
  };
}
