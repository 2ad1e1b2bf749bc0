import type { TestError } from '../core/results.js';

/** A service answers each request on the control descriptor with one of these, as a JSON line. */
export type ServiceReply =
  { readonly ok: true; readonly value: unknown } | { readonly ok: false; readonly error: TestError };
