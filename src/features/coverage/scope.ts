// Lays paralane's coverage options over the project's own settings, for one group of suites.
import path from 'node:path';
import { escapeGlob, exactPattern, normalizeGlob, splitExceptions } from '../../config/globs.js';
import type { CoveragePolicy, Instrumenter, PolicyReport } from '../../core/coverage-policy.js';
import { projectPath } from '../../core/paths.js';
import { RUNNERS } from '../../runners/registry.js';
import type { CoverageConfig } from './config.js';
import type { Driver, Gate } from './partial.js';
import { hasLimits, type SuiteGroup } from './project/policies.js';
import type { Selection } from './protocol.js';
import * as selecting from './selection.js';

/** Suites whose coverage is measured the same way, summed apart, and held to the same thresholds of the project's. */
export interface Scope extends selecting.Globs {
  readonly key: string;
  readonly suites: readonly string[];
  readonly driver: Driver;
  readonly instrumenter?: Instrumenter;
  readonly selection: Selection;
  /** The runner measures for itself, and leaves out subprocesses. Theirs is summed apart, to sway no threshold. */
  readonly isMeasuredByRunner: boolean;
  /** A runner's own maps go through `selection`. Otherwise the runner has chosen the sources already. */
  readonly filtersMaps: boolean;
  /** The project's tool chooses the sources. So test files can count, and unloaded sources get that tool's figures. */
  readonly followsTool: boolean;
  /** Whether sources that no test loads count, and the folders and file extensions to search for them. */
  readonly all: boolean;
  readonly sourceFolders: readonly string[];
  readonly extensions: readonly string[];
  /** By test path, where the project limits what a test file covers: the names of those sources. */
  readonly coveredBy?: Readonly<Record<string, Selection>>;
  readonly gates: readonly Gate[];
  /** The reports that the project's own script writes. Their folders are absolute. */
  readonly reports: readonly (PolicyReport & { readonly projectRoot: string; readonly watermarks?: object })[];
}

export interface ScopeContext {
  readonly root: string;
  readonly options: Pick<CoverageConfig, 'include' | 'exclude' | 'all' | 'driver' | 'perFile'>;
  /** Globs that every scope leaves out, unless an include glob names them. */
  readonly leftOut: readonly string[];
  /** The absolute paths of the group's test files. */
  readonly testFiles: readonly string[];
}

/** Rewrites a glob of a folder to start at the root. */
function rebase(glob: string, folder: string, root: string): string {
  if (/^!(?!\()/.test(glob)) return `!${rebase(glob.slice(1), folder, root)}`;
  if (path.isAbsolute(glob)) return normalizeGlob(glob, root);
  return path.posix
    .join(escapeGlob(projectPath(root, folder)), glob)
    .replace(/\/$/, '')
    .replace(/^\.$/, '**');
}

function gateOf(policy: CoveragePolicy, { root, options }: ScopeContext): Gate {
  const rules = policy.thresholds.map(({ files, perFile, ...rule }) => ({
    ...rule,
    perFile: perFile || options.perFile,
    files: files && {
      label: files.label,
      pattern: exactPattern(files.globs.map((glob) => rebase(glob, policy.folder, root))),
      // The user's own choice of sources may leave out the files that a threshold names.
      isRequired: files.isRequired && options.include.length + options.exclude.length === 0,
    },
  }));
  return { tool: policy.tool, folder: projectPath(root, policy.folder), rules, failsIfEmpty: policy.failsIfEmpty };
}

/** What is left out where the project's tool has no list of its own, or measures no subprocess. */
function defaultExclusions(policy: CoveragePolicy | undefined, driver: Driver): readonly string[] {
  if (policy && policy.figures !== 'runner') return policy.sources.exclude ? [] : selecting.ISTANBUL_EXCLUDE;
  if (driver === 'c8') return selecting.C8_EXCLUDE;
  return [...selecting.DEFAULT_EXCLUDE, ...RUNNERS.flatMap((runner) => runner.nonSources ?? [])];
}

function selectionOf({ folder, policies: [policy] }: SuiteGroup, driver: Driver, context: ScopeContext) {
  const { root, options } = context;
  const asked = selecting.askedGlobs(root, options);
  const isOwnChoice = asked.include.length > 0;
  // A runner drops its own choice of sources for the user's.
  const sources = policy?.figures === 'runner' && (isOwnChoice || options.all) ? undefined : policy?.sources;
  const rebased = (globs: readonly string[] = []): string[] =>
    globs.map((glob) => rebase(glob, policy?.folder ?? folder, root));

  const { plain, exceptions } = splitExceptions(isOwnChoice ? asked.include : rebased(sources?.include));
  const ofTool = [...rebased(sources?.exclude), ...rebased(sources?.alsoExclude), ...exceptions];
  const defaults = defaultExclusions(policy, driver);
  const isToolsList = Boolean(sources) && policy?.figures !== 'runner' && !isOwnChoice;
  const yielding = [
    ...(isToolsList ? [] : [...defaults, ...rebased(defaults)]),
    ...(sources?.countsDependencies ? [] : [selecting.DEPENDENCIES]),
    ...context.leftOut,
  ];
  const exclude = [
    ...asked.exclude,
    ...ofTool,
    ...(isToolsList ? rebased(defaults) : []),
    ...selecting.withoutIncluded(yielding, plain),
  ];
  const globs = { include: plain, exclude: [...new Set(exclude)] };

  const inner = projectPath(root, policy?.folder ?? root);
  const extensions =
    sources?.extensions ?? (isToolsList && policy?.figures !== 'v8' ? selecting.ISTANBUL_EXTENSIONS : undefined);
  const selection: Selection = {
    ...selecting.compileSelection(root, globs, sources?.isExact && !isOwnChoice ? [...plain, ...ofTool] : []),
    folder: sources && !sources.countsOutsideFolder && inner ? inner : undefined,
    excludePaths: sources?.excludePaths,
    extensions,
    matches: isOwnChoice ? undefined : sources?.matches,
  };
  return { ...globs, selection, followsTool: isToolsList };
}

function coveredByTest(policy: CoveragePolicy | undefined, { root, testFiles }: ScopeContext): Scope['coveredBy'] {
  const coveredBy = policy?.sources.coveredBy;
  if (!coveredBy) return undefined;
  const selectionFor = (file: string): Selection => {
    const globs = coveredBy(file);
    const include = (globs ?? []).map((glob) => rebase(glob, policy.folder, root));
    return selecting.compileSelection(root, { include, exclude: globs ? [] : ['**'] });
  };
  return Object.fromEntries(testFiles.map((file) => [projectPath(root, file), selectionFor(file)]));
}

export function resolveScope(group: SuiteGroup, context: ScopeContext): Scope {
  const { options } = context;
  const { key, suites, policies, folder } = group;
  const [policy] = policies;
  const isMeasuredByRunner = policy?.figures === 'runner';
  const ofPolicy = policy?.figures === 'c8' || policy?.figures === 'v8' ? policy.figures : 'ast';
  const driver = options.driver === 'auto' ? ofPolicy : options.driver;
  const { selection, followsTool, ...globs } = selectionOf(group, driver, context);
  const reports = policies.flatMap((each) =>
    (each.isInScript ? each.reports : []).map((report) => {
      return {
        ...report,
        folder: path.resolve(each.folder, report.folder),
        projectRoot: each.folder,
        watermarks: each.watermarks,
      };
    }),
  );
  return {
    key,
    suites,
    driver,
    instrumenter: options.driver === 'auto' ? policy?.instrumenter : undefined,
    ...globs,
    selection,
    isMeasuredByRunner,
    filtersMaps: options.all || options.include.length > 0 || (policy !== undefined && !isMeasuredByRunner),
    followsTool: followsTool && !options.all,
    all: options.all || policy?.sources.all === true,
    sourceFolders: (policy?.sources.searchFolders ?? ['.']).map((name) => path.resolve(folder, name)),
    extensions: selection.extensions ?? selecting.EXTENSIONS,
    coveredBy: coveredByTest(policy, context),
    gates: policies.filter(hasLimits).map((each) => gateOf(each, context)),
    reports,
  };
}
