import type { Note, SnapshotCounts, TestError, TestName, TestResult } from '../results.js';
import type { Outline, SnapshotUse, TestSelection } from './selection.js';

/**
 * A child appends its records, a JSON line each, to the file that this variable names. A file can't fill up or
 * lose its tail when the child dies, and writing to it doesn't wake the parent for every test.
 */
export const RECORDS_VARIABLE = 'PARALANE_RECORDS';

/** The child reads the parent's messages from this descriptor, and writes any byte to it when the parent should read at once. */
export const CONTROL_FD = 3;

/** Bulky data that a child has written to a file in the run's scratch folder. */
export interface Artifact {
  /**
   * - `v8`: a snapshot from the coverage probe.
   * - `istanbul`: an Istanbul coverage map as JSON, keyed by the absolute paths of original sources.
   * - `php`: PHP coverage data, which the runner merges for `--php`.
   * - `runner`: data in the runner's own format, such as raw coverage, which its suite gets as it stops.
   * - `inputs`: an `Inputs` as JSON.
   */
  readonly kind: 'v8' | 'istanbul' | 'php' | 'runner' | 'inputs';
  readonly path: string;
  /** The artifact is from a subprocess or thread, so that of the test process is still to come. */
  readonly ofDescendant?: boolean;
  /** The name of the suite that it comes from, which the parent adds. */
  readonly suite?: string;
}

/** The answer to the `selection` of a `run` message. */
export type OutlineRecord = { readonly type: 'outline'; readonly outline: Outline };

/** What a child tells the parent. `file` is an id, for a record that belongs to an earlier file of the process. */
export type ChildRecord =
  /** `outputSize` is how many bytes the process has printed so far, which ties its output to its tests. */
  | { readonly type: 'test-start'; readonly name: TestName; readonly outputSize?: number }
  | { readonly type: 'test-end'; readonly test: TestResult; readonly outputSize?: number }
  /** Progress with no result yet. It restarts the timeout. `left` is a suite that had a `test-start`, and is over. */
  | { readonly type: 'alive'; readonly left?: TestName }
  /** An error outside any test. It fails the file. `name` is that of the hook or suite, if any. */
  | { readonly type: 'error'; readonly error: TestError; readonly name?: TestName; readonly file?: string }
  /** With `stopsRun`, no further file starts, as under `--stop-on-risky`. */
  | { readonly type: 'note'; readonly note: Note; readonly file?: string; readonly stopsRun?: boolean }
  | { readonly type: 'artifact'; readonly artifact: Artifact }
  | OutlineRecord
  | { readonly type: 'snapshots'; readonly counts: SnapshotCounts }
  | { readonly type: 'snapshot-use'; readonly use: SnapshotUse }
  /**
   * The ids of the files whose tests are over, but whose work goes on and may yet fail them. Each such record
   * replaces the last. Those that are still named when the process ends are run again alone.
   */
  | { readonly type: 'unsettled'; readonly files: readonly string[] }
  /**
   * The final record of a file: without it, the file has crashed. With `reusable`, the verdict stands at once and
   * the child awaits a message. Without, the child exits, and an exit code other than 0 fails the file.
   */
  | { readonly type: 'file-end'; readonly reusable: boolean; readonly retired?: string };

/** Which sources count, for a host or a probe that takes coverage. */
export interface CoverageRequest {
  /** Globs from the project root. With no `include`, every source below the root counts. */
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  /** Sources that no test loads count too. */
  readonly all: boolean;
  /** Each test file's coverage is stored, sent or named by itself, so a runner can't convert only the sum of all. */
  readonly perFile: boolean;
  /** The path of the coverage probe's settings. */
  readonly probe: string;
  /** A digest of the project's own coverage settings for this suite, where it has any. */
  readonly scope?: string;
}

/** Where a test process listens for a debugger. */
export interface Inspect {
  readonly host: string;
  readonly port: number;
  /** No test starts before a debugger has come. */
  readonly waits: boolean;
}

export interface StartMessage<Settings = unknown> {
  readonly type: 'start';
  readonly root: string;
  /** A path prefix in the scratch folder, unique to this process, for its artifacts. */
  readonly scratch: string;
  /** The process may be given more than one file. */
  readonly shared: boolean;
  /** The process takes further files whatever state the last one left, so that `bisect` can reproduce pollution. */
  readonly neverRetires?: boolean;
  /** No file is on its way yet, and none may ever come. The host may load its runner, but no code of the project. */
  readonly isAhead?: boolean;
  readonly leakTimeoutMs: number;
  readonly coverage?: CoverageRequest;
  /** Which inputs to record: `files` tells what an edit affects, and `all` lets a pass be replayed. */
  readonly inputs?: 'files' | 'all';
  /** The run selects or replays files by their records, so these are worth a way of recording that tests might notice. */
  readonly wantsFullInputs?: boolean;
  /** With this, a host also turns off its runner's timeouts. */
  readonly inspect?: Inspect;
  /** A focused test fails its file. */
  readonly forbidOnly?: boolean;
  /** Some file of the run is selected by line, so a host must know where tests are declared. */
  readonly locatesTests?: boolean;
  /** A folder for V8's compiled code. */
  readonly codeCache?: string;
  /** The runner's `Host.settings`. */
  readonly settings: Settings;
}

export interface RunMessage {
  readonly type: 'run';
  readonly id: string;
  readonly absolutePath: string;
  /** No file follows, so the child may end this one by exiting. */
  readonly last: boolean;
  /** The tests to run, where that is not all. Only a runner with `selectsTests` is sent one. */
  readonly selection?: TestSelection;
}

/**
 * What the parent tells a child, a JSON line each: `start`, then `run` for each file, then `close` if the child
 * is still there. An error or a bad exit after `close` fails the file that it names, or else the last one.
 */
export type ParentMessage = StartMessage | RunMessage | { readonly type: 'close' };
