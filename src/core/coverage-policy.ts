// What a project's own coverage tool is set to do, in the same terms for every tool.

export const METRICS = ['statements', 'branches', 'functions', 'lines'] as const;
export type Metric = (typeof METRICS)[number];

/** For each metric, the least percentage to cover. A negative number is the most items that may stay uncovered. */
export type Limits = Readonly<Partial<Record<Metric, number>>>;

/** Picks the limits out of a tool's options. A metric with no number, or with 0, has none. */
export function limitsOf(valueFor: (metric: Metric) => unknown): Limits {
  return Object.fromEntries(
    METRICS.flatMap((metric) => (Number(valueFor(metric)) ? [[metric, Number(valueFor(metric))]] : [])),
  );
}

export interface Threshold {
  readonly limits: Limits;
  /** Each file must meet the limits, and not only their total. */
  readonly perFile?: boolean;
  /** The files that it applies to, where not to all. A glob here matches files alone, and not a folder's contents. */
  readonly files?: { readonly label: string; readonly globs: readonly string[]; readonly isRequired?: boolean };
  /** It applies to the files that no other threshold names, or to all where the others name every file. */
  readonly takesRest?: boolean;
}

export interface SourceChoice {
  /** With none, every file in the policy's folder. */
  readonly include: readonly string[];
  /** Absent for Istanbul's default list. */
  readonly exclude?: readonly string[];
  /** More to leave out, beside that list. */
  readonly alsoExclude?: readonly string[];
  /** Regular expressions for absolute paths to leave out. */
  readonly excludePaths?: readonly string[];
  /** The globs match files alone, and not the contents of a folder that they name. */
  readonly isExact?: boolean;
  readonly extensions?: readonly string[];
  /** Sources that no test loads count too. They are searched for in `searchFolders`, or else the policy's folder. */
  readonly all?: boolean;
  readonly searchFolders?: readonly string[];
  readonly countsDependencies?: boolean;
  readonly countsOutsideFolder?: boolean;
  /** Where a script has a source map: whether the globs must match the script, or both it and its sources. */
  readonly matches?: 'script' | 'both';
  /** The globs of the only sources that a test file covers. `null` for none, and an empty list for all. */
  readonly coveredBy?: (testFile: string) => readonly string[] | null;
}

/** A reporter of istanbul-reports, by name or by module. */
export interface PolicyReport {
  readonly name: string;
  readonly folder: string;
  readonly options?: object;
}

/** nyc, whose own instrumenter the test processes use. */
export interface Instrumenter {
  /** The folder of its package. */
  readonly nyc: string;
  /** The options for istanbul-lib-instrument. Absent where the project's compiler instruments the code. */
  readonly options?: object;
  readonly readsSourceMaps: boolean;
}

export interface CoveragePolicy {
  /** The tool's name, for messages. */
  readonly tool: string;
  /** An absolute path, from which the globs and other paths start. */
  readonly folder: string;
  /** The project's `test` script measures coverage with this tool. */
  readonly isInScript: boolean;
  /** Whose figures it gives: those of the runner's own maps, c8's, those of Node's own report, or Istanbul's. */
  readonly figures: 'runner' | 'c8' | 'v8' | 'ast';
  readonly instrumenter?: Instrumenter;
  readonly sources: SourceChoice;
  readonly thresholds: readonly Threshold[];
  /** The tool fails where nothing at all is covered. */
  readonly failsIfEmpty?: boolean;
  readonly reports: readonly PolicyReport[];
  readonly skipFull?: boolean;
  readonly watermarks?: object;
}

/** A run of c8 or nyc that a runner starts itself. */
export interface EmbeddedTool {
  readonly program: string;
  readonly args: readonly string[];
  /** The runner's name for messages, and the folder from which it finds the tool. */
  readonly owner: { readonly name: string; readonly folder: string };
  readonly isInScript: boolean;
  readonly coveredBy?: SourceChoice['coveredBy'];
}
