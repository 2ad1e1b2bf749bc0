import type { Env } from '../core/command.js';
import type { Listener } from '../core/events.js';
import type { Host } from '../core/protocol/host.js';
import type { Artifact, StartMessage } from '../core/protocol/records.js';
import type { FileResult } from '../core/results.js';
import type { ChunkSize, TestFile } from '../core/test-file.js';
import type { Scope } from '../process/scope.js';
import type { PrestartedProcesses } from './prestarted.js';

export interface EngineSuite {
  readonly host: Host;
  readonly chunkSize: ChunkSize;
  readonly env: Env;
  /** The most files of this suite that may run at once. */
  readonly limit: number;
}

/** Whether a process of its own can tell more about a file of this suite than a shared one has. */
export function rerunsAlone({ host }: EngineSuite, { inOrder }: EngineSettings): boolean {
  return !inOrder && !host.isolatesFiles && !host.needsOneProcess;
}

export interface RetryRules {
  readonly repeat: number;
  readonly bail?: number;
  readonly retries: number;
  readonly retryOn: readonly RegExp[];
}

export interface EngineSettings extends RetryRules {
  readonly root: string;
  readonly scope: Scope;
  readonly spares?: PrestartedProcesses;
  /** For every test process and shell step. */
  readonly env?: Env;
  /** By name. */
  readonly suites: ReadonlyMap<string, EngineSuite>;
  /** Pipelines past `initial` are used only while the CPU is idle. */
  readonly pipelines: { readonly initial: number; readonly most: number };
  /** Files start strictly in queue order, even where that costs a warm process. */
  readonly keepOrder: boolean;
  /** One file's harm to the next is to be seen: no process is retired, and no file is rerun alone. */
  readonly inOrder: boolean;
  readonly timeoutMs: number;
  readonly leakTimeoutMs: number;
  readonly failOnLeak: boolean;
  readonly backtrace: boolean;
  readonly pipelineSetup?: string;
  readonly pipelineTeardown?: string;
  readonly probes: Pick<StartMessage, 'coverage' | 'inputs' | 'codeCache'>;
  /** What `performance.now()` was when the run started. */
  readonly epoch: number;
  readonly emit: Listener;
  /** Gets the artifacts of the attempt that counts, just before its `file-finished`. Those of a closing process have no result. */
  accept(artifacts: readonly Artifact[], result: FileResult | undefined): void;
  /** Saves a log that is too long to show, and says where. */
  keepOutput(file: TestFile, logPath: string): string | undefined;
}
