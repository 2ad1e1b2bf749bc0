import type { Config, SuiteConfig } from '../config/config.js';
import type { OptionSet } from '../config/option.js';
import type { Capture, Command, Env } from '../core/command.js';
import type { CoveragePolicy, EmbeddedTool } from '../core/coverage-policy.js';
import type { Discovery } from '../core/discovery.js';
import type { Host } from '../core/protocol/host.js';
import type { Artifact, CoverageRequest } from '../core/protocol/records.js';
import type { Service } from '../core/protocol/service.js';
import type { FileResult } from '../core/results.js';
import type { ChunkSize, TestFile } from '../core/test-file.js';
import type { RunnerSyntax } from '../script/programs.js';
import type { CoverageTool } from '../script/wrappers.js';

/** All that is known of a runner before a suite is opened. Every run loads each of these, so they import little. */
export interface Runner {
  /** How a `test` script calls the runner. */
  readonly script?: RunnerSyntax;
  /** The command that runs it with no options, if that is not its name. */
  readonly plainCommand?: string;
  /** How it is detected where no script names a runner. Of two runners with equal evidence, the lower rank wins. */
  readonly detection?: { readonly rank: number; readonly packages: readonly string[]; readonly manifestKey?: string };
  /** Set if its tests are not JavaScript. Where `detect` gives a reason, it gets a suite beside the script's. */
  readonly otherLanguage?: {
    readonly name: string;
    readonly extension: string;
    detect(config: Config): string | undefined;
  };
  /** Matches the source of a test file that uses it, for a runner that has neither a config nor a package. */
  readonly testSource?: RegExp;
  /** The fields of the config that have other values for a suite in this folder than at the root. */
  configIn?(folder: string): Partial<Config>;
  /** Matches the name of its config file, which also counts for `detection`. */
  readonly configFile?: RegExp;
  /** Matches the names of other files in the root from which it may take settings. */
  readonly relatedFiles?: RegExp;
  /** Globs of its own files, which coverage leaves out by default. */
  readonly nonSources?: readonly string[];
  /** Matches the names of the caches that it writes into a project, which watch mode ignores. */
  readonly cacheFiles?: RegExp;
  /** It measures coverage itself, and ends with the sources that none of the run's files has loaded. */
  readonly reportsUnloadedSources?: boolean;
  /** The variables that it sets in test processes. Values left by an outer test run are removed. */
  readonly variables?: readonly string[];
  /** The folders of its own code, whose stack frames are hidden. `*` stands for the rest of a name. */
  readonly ownPackages?: readonly string[];
  /** On its own it runs one file at a time, so a project's files may never have run side by side. */
  readonly isSerialByDefault?: boolean;
  /** It applies `--group` and `--exclude-group` itself, to single tests. */
  readonly hasOwnGroups?: boolean;
  /** Its host obeys the `selection` of a `run` message, so it can split a file, run a line's test and list tests. */
  readonly selectsTests?: boolean;
  /** `--keep-dependencies` spares its files the loading of their dependencies. */
  readonly canKeepDependencies?: boolean;
  /** What has it update snapshots, where it has any. */
  readonly updateSnapshots?: { readonly args?: readonly string[]; readonly env?: Readonly<Record<string, string>> };
  /** It can run a suite's `command`. */
  readonly runsCommands?: boolean;
  /** Options of paralane's that only this runner has. */
  readonly options?: OptionSet;
  /** Adds those of `options` that were given to a run's suites, and refuses them if no suite can take them. */
  applyOptions?(suites: readonly Suite[], config: Config): readonly Suite[];
  open(): Promise<{ openSuite: Adapter }>;
}

export interface Job {
  /** A `check` is a linter or a type check. */
  readonly kind: 'tests' | 'check';
  /** The line of shell that runs it. */
  readonly line: string;
  /** What reports show in place of a file's path. */
  readonly label: string;
}

/** A suite whose runner is known. */
export interface Suite extends SuiteConfig {
  readonly runner: string;
  /** The runner's command in the `test` script, where that is adopted: unquoted arguments, with globs unexpanded. */
  readonly script?: {
    readonly program: string;
    readonly args: readonly string[];
    readonly wildcards?: readonly string[];
  };
  /** The coverage tools around that command, outermost first, and then their later commands, such as `c8 report`. */
  readonly coverageTools?: readonly CoverageTool[];
  /** Set for a command that runs whole, as the suite's one file. */
  readonly job?: Job;
  /** Why the runner was chosen, such as `from jest.config.js`. */
  readonly origin?: string;
}

export type { Service };

/** What an adapter may use. Adapters start no process themselves. */
export interface AdapterContext {
  /** For an adapter, `root` is its suite's folder. */
  readonly config: Config;
  /** The root of the whole run, from which the paths of test files and the globs of coverage start. */
  readonly projectRoot: string;
  /** A folder that is removed after the run. */
  readonly scratchDir: string;
  readonly capture: Capture;
  /**
   * Starts a program that answers through `serveRequests` of host/service.ts. `title` names it in errors.
   * Among many suites it may be ended after discovery, and started anew with the requests that it has had so far.
   */
  startService(title: string, command: Command): Service;
  notify(level: 'info' | 'warning', message: string): void;
  /** Names in the recap something that the project's own script does and this run does not. */
  leaveOut(what: string): void;
}

export interface RunFacts {
  /** The files of this suite that will run, in queue order. There is at least one. */
  readonly files: readonly TestFile[];
  /** The files only load, for `list --tests`, so the project's reporters must keep their last reports. */
  readonly onlyLists?: boolean;
  readonly pipelineCount: number;
  readonly chunkSize: ChunkSize;
  readonly coverage?: CoverageRequest;
  /** Which of the given files, planned or not, have an unmet requirement. Paths are absolute. */
  findUnmet(files: readonly string[]): Promise<readonly string[]>;
}

export interface StartedSuite {
  readonly host: Host;
  /** Variables for every test process, such as those that a global setup added. The suite's own `env` is applied already. */
  readonly env?: Env;
  /** For a global setup that ran in a test process: once the files are done, throws a UsageError if it failed. */
  checkSetup?(): void;
  /** The kind of artifact that `stop` is given. */
  readonly mergesArtifacts?: Artifact['kind'];
  /**
   * Global teardown, also after a failure or a signal. A rejection fails the run. It may hand over more coverage:
   * as its result, or through `accept` where it may still reject.
   */
  stop?(
    artifacts: readonly Artifact[],
    accept: (more: readonly Artifact[]) => void,
  ): Promise<readonly Artifact[] | undefined>;
}

export interface OpenSuite {
  /** The runner and its version, such as `Mocha 11.7.1`. */
  readonly title: string;
  readonly discovery: Discovery;
  /** The chunk size that isolates files as strictly as the runner itself does. */
  readonly defaultChunkSize: ChunkSize;
  /** True where the project allows its runner to find no test file, and false where the runner fails on that. */
  readonly passesWithNoTests?: boolean;
  /** The runner fails where its files together hold no test. */
  readonly needsTest?: boolean;
  /** Each file gets a process of its own at any chunk size. */
  readonly neverShares?: boolean;
  /** The suite's options rule out running a file in parts. */
  readonly keepsFilesWhole?: boolean;
  /** The runner's `updateSnapshots` does nothing for this suite. */
  readonly lacksSnapshots?: boolean;
  /** The runner reports no time for a test. */
  readonly hasUntimedTests?: boolean;
  /** The project's own limit on workers, which `--parallel=auto` keeps to. */
  readonly workerLimit?: number;
  /** Why these files would not keep their verdicts on different machines, as a sentence. It runs no setup. */
  readonly needEachOther?: (files: readonly TestFile[]) => Promise<string | undefined>;
  /** The test files that load beside each of these, by absolute path. A pass stands only while they stay the same. */
  readonly commonFiles?: (files: readonly TestFile[]) => readonly string[];
  /** Arguments that the runner takes from a variable. A record of inputs holds only while they stay the same. */
  readonly extraSettings?: string;
  /** Identifies the program that runs the tests, where that is not Node. A pass stands only while it stays the same. */
  readonly runtime?: string;
  /**
   * The folders in which test files and covered sources are looked for. Set only if discovery depends on nothing but
   * the config and the names of the files there: `--cache` can then replay a whole suite without opening it.
   */
  readonly searchedFolders?: readonly string[];
  /** The coverage that the runner itself would measure, check and report, or a function that reads it on demand. */
  readonly coveragePolicy?: CoveragePolicy | (() => Promise<CoveragePolicy | EmbeddedTool | undefined>);
  /** Gets the final results of the suite's files, once, for the project's own reporters. A rejection fails the run. */
  readonly report?: (files: readonly FileResult[]) => Promise<void>;
  /** Globs for the files that, by the project's config, every test file depends on. */
  readonly triggers?: readonly string[];
  /** Global setup. `list` never calls it. A UsageError ends the run with exit code 2. */
  start(run: RunFacts): Promise<StartedSuite>;
}

/**
 * Finds a suite's runner and files, and vets its options; it runs no test and no setup.
 * The suite's `exclude` is applied afterwards, so an adapter needn't.
 */
export type Adapter = (suite: Suite, context: AdapterContext) => Promise<OpenSuite>;
