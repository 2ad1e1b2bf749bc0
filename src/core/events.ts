import type { Command, ProcessExit } from './command.js';
import type { Outline } from './protocol/selection.js';
import type { EarlierAttempt, FileOutcome, FileResult, TestName, TestResult } from './results.js';
import type { RunSummary } from './summary.js';
import type { ChunkSize, TestFile } from './test-file.js';

export interface SuiteInfo {
  readonly name: string;
  readonly runner: string;
  /** The runner as people know it, such as `Mocha 11.7.1`. */
  readonly title: string;
  /** Why this runner was chosen, and what was adopted: `from the test script: mocha --require env.js test/`. */
  readonly origin?: string;
  readonly chunkSize: ChunkSize;
}

/** How many pipelines start, and how many there may come to be while the CPU is idle. `most` is PIPELINE_COUNT. */
export interface PipelineCount {
  readonly initial: number;
  readonly most: number;
}

/** Where the time of an attempt went. */
export interface FileTimes {
  /** The time before the first test. */
  readonly startupMs: number;
  /** The time after the last test, which hooks, timers or open connections took. */
  readonly windDownMs: number;
  /** The time for which the process was idle. */
  readonly sleptMs: number;
  /** The CPU time of the process, where the system tells. */
  readonly cpuMs?: number;
}

/** Everything that happens in a run, in order. Every planned file finishes exactly once. */
export type RunEvent =
  | {
      readonly type: 'run-started';
      readonly suites: readonly SuiteInfo[];
      /** Every planned file in queue order, also those that will finish without a process. */
      readonly files: readonly TestFile[];
      readonly pipelines: PipelineCount;
      readonly seed?: number;
    }
  | { readonly type: 'notice'; readonly level: 'info' | 'warning'; readonly message: string }
  | { readonly type: 'process-started'; readonly pipeline: number; readonly pid: number; readonly command: Command }
  | {
      readonly type: 'process-ended';
      readonly pipeline: number;
      readonly pid: number;
      readonly exit: ProcessExit;
      /** The ids of the files that the process ran, in order. */
      readonly files: readonly string[];
      /** Why the process could take no more files. */
      readonly retired?: string;
    }
  | { readonly type: 'file-started'; readonly file: TestFile; readonly pipeline: number }
  | {
      readonly type: 'file-progress';
      readonly file: TestFile;
      readonly pipeline: number;
      readonly testsDone: number;
      /** Tests that have just finished. Not every one is announced here. */
      readonly finished?: readonly TestResult[];
      readonly running?: TestName;
    }
  | { readonly type: 'file-slow'; readonly file: TestFile; readonly elapsedMs: number; readonly running?: TestName }
  /** Comes just before the result of a file that ran. */
  | { readonly type: 'file-timed'; readonly file: TestFile; readonly times: FileTimes }
  /** Comes just before the result of a file that had a `selection`. */
  | {
      readonly type: 'file-outlined';
      readonly file: TestFile;
      readonly outcome: FileOutcome;
      readonly outlines: readonly Outline[];
    }
  /** Under `--no-capture`: whole lines that a test process has just written. */
  | { readonly type: 'output'; readonly text: string }
  /** The file goes back on the queue, and its pipeline is free. */
  | { readonly type: 'file-requeued'; readonly file: TestFile; readonly attempt: EarlierAttempt }
  | { readonly type: 'file-finished'; readonly result: FileResult }
  /** A late error or a leak was traced to a file that had finished. A revision never improves an outcome. */
  | { readonly type: 'file-revised'; readonly result: FileResult; readonly previous: FileResult }
  /** Text to show as it is, such as the coverage table. */
  | { readonly type: 'text'; readonly text: string }
  | { readonly type: 'run-finished'; readonly summary: RunSummary };

export type Listener = (event: RunEvent) => void;
