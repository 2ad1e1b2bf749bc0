import type { Config } from '../../config/config.js';
import { escapeGlob } from '../../config/globs.js';
import { isInside, projectPath } from '../../core/paths.js';
import type { RunPlan } from '../../run/run-plan.js';
import { STATE_FOLDER } from '../../storage/state-folder.js';
import { type CoverageConfig, DEFAULTS } from './config.js';
import { groupSuites } from './project/policies.js';
import type { Selection } from './protocol.js';
import { resolveScope, type Scope } from './scope.js';
import { askedGlobs, compileSelection, PACKAGE_MANAGER_FILES } from './selection.js';

/** Paralane's coverage options and the project's own settings, as the coverage thread gets them. */
export interface Settings extends Omit<CoverageConfig, 'driver' | 'exclude' | 'all'> {
  readonly root: string;
  /** A scratch folder for this run's coverage files. */
  readonly folder: string;
  readonly scopes: readonly Scope[];
  /** Only the user's own globs. They apply to imported coverage, which has been through the defaults already. */
  readonly explicit: Selection;
  /** Whether to record which test file covers each line. */
  readonly tracksTests: boolean;
  /** Only a part of the suite runs here, so no threshold applies. */
  readonly isShard: boolean;
  /** The run stands in for the project's script. So the project's thresholds always hold, and its reports are written. */
  readonly isWholeScript: boolean;
  /** The user asked for coverage, so it is an error to have none. */
  readonly isAskedFor: boolean;
  readonly keepsArtifacts: boolean;
  readonly skipFull: boolean;
  readonly watermarks?: object;
}

type RunConfig = Pick<
  Config,
  'root' | 'coverage' | 'runnerFile' | 'blob' | 'queue' | 'shard' | 'cache' | 'wholeScript'
>;

/** With no coverage asked for, the scopes are those that the project's script measures, and there may be none. */
export async function resolveSettings(
  config: RunConfig,
  folder: string,
  plan?: Pick<RunPlan, 'suites' | 'files'>,
): Promise<Settings> {
  const { root } = config;
  const options: CoverageConfig = config.coverage ?? DEFAULTS;
  const found = await groupSuites(plan?.suites.filter(({ suite }) => !suite.job) ?? [], root, options.driver);
  const groups = found.filter(({ policies }) => config.coverage || policies.some(({ isInScript }) => isInScript));

  const reports = [options.html, options.xml].filter((report) => report !== undefined && isInside(root, report));
  const leftOut = [
    ...(config.runnerFile ? ['vendor/**'] : []),
    ...reports.map((report) => `${projectPath(root, report as string) || '.'}/{block-navigation,prettify,sorter}.js`),
    `${STATE_FOLDER}/**`,
    ...PACKAGE_MANAGER_FILES,
  ];
  const scopes = groups.map((group) => {
    const testFiles = plan?.files.flatMap((file) => (group.suites.includes(file.suite) ? file.absolutePath : [])) ?? [];
    return resolveScope(group, { root, options, leftOut, testFiles });
  });
  // In a monorepo, `--all` and `--diff` also look at the sources outside the packages that have tests.
  if ((options.all || options.diff) && groups.every((group) => group.folder !== root)) {
    const exclude = [...options.exclude, ...groups.map((group) => escapeGlob(projectPath(root, group.folder)))];
    const rest = { key: '', folder: root, suites: [], policies: [] };
    scopes.push(resolveScope(rest, { root, options: { ...options, exclude }, leftOut, testFiles: [] }));
  }

  const policy = groups[0]?.policies[0];
  const explicit = compileSelection(root, askedGlobs(root, options));
  // A source has one name in all scopes, so each must know every link that leads out of the project.
  const links = scopes.flatMap(({ selection }) => selection.links);
  return {
    ...options,
    include: scopes.length === 1 ? (scopes[0] as Scope).include : options.include,
    root,
    folder,
    scopes: scopes.map((scope) => ({ ...scope, selection: { ...scope.selection, links } })),
    explicit: { ...explicit, links },
    tracksTests: Boolean(options.xml ?? config.blob ?? config.queue),
    isShard: config.shard !== undefined,
    isWholeScript: Boolean(config.wholeScript),
    isAskedFor: config.coverage !== undefined,
    keepsArtifacts: config.cache,
    skipFull: policy?.skipFull === true,
    watermarks: policy?.watermarks,
  };
}
