import type { Config } from '../../config/config.js';
import type { RunEvent } from '../../core/events.js';
import type { Interruption } from '../../core/summary.js';

/** The argument that makes paralane the agent, which works inside a container for a paralane outside. */
export const AGENT_ARGUMENT = '--container-agent';

/** Begins each message on the agent's stdout, which a command prints to as well. */
export const MESSAGE_MARK = '\u001eparalane:';

/** A run whose events the host shows, or a whole command that prints for itself. */
export type Task =
  { readonly kind: 'run'; readonly options: object } | { readonly kind: 'command'; readonly argv: readonly string[] };

/** The first JSON line on the agent's stdin. An `Interrupt` may follow, and when stdin closes the agent ends at once. */
export interface Assignment {
  readonly config: Config;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly task: Task;
}

export interface Interrupt {
  readonly reason: Interruption;
}

export type AgentMessage =
  | { readonly type: 'event'; readonly event: RunEvent }
  | { readonly type: 'usage-error'; readonly message: string; readonly hint?: string }
  /** The agent's last message. If it doesn't come, the task has failed. */
  | { readonly type: 'done'; readonly exitCode: number };
