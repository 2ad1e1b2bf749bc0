import type { TestError } from '../results.js';

/** A service answers each request on the control descriptor with one of these, as a JSON line. */
export type ServiceReply =
  { readonly ok: true; readonly value: unknown } | { readonly ok: false; readonly error: TestError };

/** A helper process that lives beside the pipelines, such as the one that holds a global fixture. */
export interface Service {
  /** Sends a JSON request and resolves to the reply. Rejects with a UsageError if the service throws or dies. */
  ask<Reply>(request: unknown): Promise<Reply>;
  /** Ends the service's process group, as the run does at its end. A suite's service starts anew if it is asked again. */
  stop(): Promise<void>;
}
