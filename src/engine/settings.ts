import type { Config } from '../config/config.js';
import type { Env } from '../core/command.js';
import type { Listener, PipelineCount } from '../core/events.js';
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
  readonly coverage?: StartMessage['coverage'];
  /** The most files of this suite that may run at once. */
  readonly limit: number;
}

/** Whether a file of this suite that fails in a shared process is rerun in a process of its own. */
export function rerunsAlone({ host }: EngineSuite, { inOrder }: EngineSettings): boolean {
  return !inOrder && !host.isolatesFiles && !host.forksPerFile && !host.needsOneProcess;
}

export interface RetryPolicy extends Pick<Config, 'repeat' | 'bail' | 'retries'> {
  readonly retryOn: readonly RegExp[];
}

type ProcessOptions =
  'root' | 'inOrder' | 'timeoutMs' | 'leakTimeoutMs' | 'failOnLeak' | 'backtrace' | 'noCapture' | 'forbidOnly';

export interface EngineSettings
  extends RetryPolicy,
    Pick<Config, ProcessOptions | 'pipelineSetup' | 'pipelineTeardown'> {
  readonly scope: Scope;
  readonly spares?: PrestartedProcesses;
  /** Variables for every test process and shell step. */
  readonly env?: Env;
  /** The started suites, by name. */
  readonly suites: ReadonlyMap<string, EngineSuite>;
  readonly pipelines: PipelineCount;
  /** Files start strictly in queue order, even where that costs a warm process. */
  readonly keepOrder: boolean;
  readonly probes: Pick<StartMessage, 'inputs' | 'wantsFullInputs' | 'codeCache' | 'inspect' | 'locatesTests'>;
  /** What `performance.now()` was when the run started. */
  readonly epoch: number;
  /** The failure of such a file doesn't stop the run. */
  isQuarantined(path: string): boolean;
  readonly emit: Listener;
  /** Receives a file's artifacts just before its `file-finished`. Those of a closing process come with no result. */
  accept(artifacts: readonly Artifact[], result: FileResult | undefined): void;
  /** Saves a log that is too long to show, and returns its path. */
  keepOutput(file: TestFile, logPath: string): string | undefined;
}
