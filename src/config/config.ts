import type { RequirementKind, UnmetOutcome } from '../core/requirement.js';
import type { ChunkSize } from '../core/test-file.js';

export interface SuiteConfig {
  readonly name: string;
  /** Detected when absent. */
  readonly runner?: string;
  /** Globs from the project root. With none, the runner finds its own files. */
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** For `command` and `tap`: the program and its arguments, where `{file}` stands for the test file. */
  readonly command?: readonly string[];
  /** A runner's command line, whose files and options are adopted like those of the `test` script. */
  readonly adopt?: string;
  /** Options for this suite's runner alone. */
  readonly passThrough: readonly string[];
  readonly chunkSize?: ChunkSize;
}

/** In per cent. */
export interface Thresholds {
  readonly lines?: number;
  readonly branches?: number;
  readonly functions?: number;
  readonly statements?: number;
}

export interface CoverageConfig extends Thresholds {
  readonly html?: string;
  readonly clover?: string;
  readonly cobertura?: string;
  readonly lcov?: string;
  /** `true` for the screen. */
  readonly text?: string | true;
  readonly textSummary?: string | true;
  readonly crap4j?: string;
  readonly xml?: string;
  readonly raw?: string;
  readonly php?: string;
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  readonly all: boolean;
  /** Every file must meet the thresholds, not only the total. */
  readonly perFile: boolean;
  /** By glob: thresholds for the files that match, together, or each with `perFile`. */
  readonly thresholds: Readonly<Record<string, Thresholds & { readonly perFile?: boolean }>>;
  /** The git ref to compare with. */
  readonly diff?: string;
  readonly diffLines?: number;
  readonly driver: 'auto' | 'ast' | 'c8';
  /** Under `merge` and `worker`: no flag asked for coverage, so this applies only if the blobs or the run have it. */
  readonly implied?: boolean;
}

export interface ContainerConfig {
  readonly image?: string;
  readonly dockerfile?: string;
  /** `docker`, `podman`, or a path to either. */
  readonly engine?: string;
  /** `host:container[:ro]`, with the host's side from the project root. */
  readonly mounts: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** More options for the engine's `run`. */
  readonly args: readonly string[];
}

export type ReporterName = 'progress' | 'dots' | 'spec' | 'tap' | 'github';

/** Files and flags as one validated, frozen value. Every path in it is absolute, and durations are milliseconds. */
export interface Config {
  /** With symlinks resolved. */
  readonly root: string;
  readonly cwd: string;
  /** Paralane's own config, if there is one. */
  readonly configFile?: string;
  /** The phpunit.xml that `-c` named, or that the root holds. */
  readonly phpunitFile?: string;

  /** As declared. With none, they are detected. */
  readonly suites: readonly SuiteConfig[];
  readonly runner?: string;
  /** The positional arguments, as typed. */
  readonly filters: readonly string[];
  readonly testsuite: readonly string[];
  readonly excludeTestsuite: readonly string[];
  readonly group: readonly string[];
  readonly excludeGroup: readonly string[];
  readonly testSuffix: readonly string[];
  /** A pattern for test names. */
  readonly filter?: string;
  readonly bootstrap?: string;
  readonly passThrough: readonly string[];
  readonly unmet: Readonly<Record<RequirementKind, UnmetOutcome>>;
  readonly passWithNoTests: boolean;

  readonly parallel: number | 'auto';
  readonly chunkSize?: ChunkSize;
  readonly sort: 'longest' | 'name' | 'random';
  /** Always set where `sort` is `random`. */
  readonly seed?: number;
  /** The files run as they were named, on one pipeline; no process is retired, and no file is rerun alone. */
  readonly inOrder: boolean;
  /** Stop after this many failed files. */
  readonly bail?: number;
  /** PHPUnit's other `--stop-on-*` flags, by their last word: `error`, `defect`, `warning`, `risky` and so on. */
  readonly stopOn: readonly string[];
  /** PHPUnit's own flags that were given as paralane's. They join the `passThrough` of each PHPUnit suite. */
  readonly phpunitArgs: readonly string[];
  readonly repeat: number;
  readonly retries: number;
  /** Regular expressions, matched without regard to case. Absent for the default ones. */
  readonly retryOn?: readonly string[];
  readonly failOnFlaky: boolean;
  readonly timeoutMs: number;
  readonly leakTimeoutMs: number;
  readonly failOnLeak: boolean;
  readonly backtrace: boolean;

  readonly setup?: string;
  readonly teardown?: string;
  readonly pipelineSetup?: string;
  readonly pipelineTeardown?: string;

  /** The git ref to compare with. */
  readonly changed?: string;
  readonly failed: boolean;
  readonly cache: boolean;
  /** Globs of test files that may be replayed although they start subprocesses or use a server. */
  readonly cacheTrust: readonly string[];
  /** `map` leads from a source pattern to test patterns; `ignore` holds globs. */
  readonly watch: { readonly map: Readonly<Record<string, readonly string[]>>; readonly ignore: readonly string[] };
  readonly notify: boolean;
  /** Set where the pipelines are to run in a container. */
  readonly container?: ContainerConfig;
  readonly containerStop: boolean;

  readonly shard?: { readonly index: number; readonly count: number };
  readonly timings?: string;
  readonly blob?: string;
  readonly queue?: string;
  readonly runId?: string;
  /** The longest wait for a worker, for a run to join, or for Redis to come back. */
  readonly queueTimeoutMs: number;

  /** Absent for the default, which depends on the terminal. */
  readonly reporter?: ReporterName;
  readonly json?: string;
  readonly junit?: string;
  readonly timeline?: string;
  readonly debug: boolean;

  /** Set under `paralane coverage`, under `worker`, and under `merge` when a format or threshold is given. */
  readonly coverage?: CoverageConfig;
}
