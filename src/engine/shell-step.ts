import { describeExit, type Env } from '../core/command.js';
import { formatDuration } from '../core/text.js';
import { UsageError } from '../core/usage-error.js';
import type { Scope } from '../process/scope.js';
import { Log } from './log.js';

/** The shortest limit for a step: a short --timeout is meant for tests, not for a build. */
const MIN_TIMEOUT_MS = 300_000;

/** How long a setup, a teardown or a service's answer may take. */
export function stepTimeoutMs(timeoutMs: number): number {
  return Math.max(timeoutMs, MIN_TIMEOUT_MS);
}

/** The end of a failed step's or service's output, as the hint of its error. */
export function outputHint(log: Log, fallback: string): string {
  const lines = log.takeText().trim().split('\n').slice(-20).join('\n');
  return lines ? `Its output ended with:\n${lines}` : fallback;
}

export interface ShellStep {
  /** The config key, such as `pipelineSetup`. */
  readonly name: string;
  readonly line: string;
  /** What an error shows in place of `line`. */
  readonly shown?: string;
  readonly cwd: string;
  readonly env: Env;
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
}

/** Runs a setup or teardown. What it starts in the background lives until the scope closes. */
export async function runShellStep(scope: Scope, step: ShellStep): Promise<void> {
  const { name, line, shown = line, cwd, env, timeoutMs, signal } = step;
  const log = new Log(`${scope.scratchPath()}log`);
  const options = { stdio: ['ignore' as const, log.fd, log.fd], lingers: true };
  const group = scope.start({ program: line, args: [], cwd, env, shell: true }, options);
  const limitMs = stepTimeoutMs(timeoutMs);
  const exit = await group.wait(limitMs, signal);
  const hint = outputHint(log, 'It printed nothing; run it by hand to see why.');
  log.close();
  if (exit.code === 0 || signal?.aborted) return;
  const ending = exit.timedOut ? `did not end within ${formatDuration(limitMs)}` : describeExit(exit);
  throw new UsageError(`The ${name} command \`${shown}\` ${ending}.`, { hint });
}

/** Words a failed teardown's error as an entry of `RunSummary.problems`. */
export function asProblem(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error instanceof UsageError && error.hint ? `${error.message} ${error.hint}` : error.message;
}
