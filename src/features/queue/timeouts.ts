/** How often the coordinator and each worker show that they are alive, and check on the other side. */
export const HEARTBEAT_MS = 100;

export interface QueueTimeouts {
  /** The wait for a worker to join, or for a run to start. */
  readonly joinMs: number;
  /** The wait for Redis or the coordinator to answer again. */
  readonly silenceMs: number;
  /** The wait for a worker to answer again, before its files go to another. */
  readonly leaseMs: number;
  /** How long a key outlives its last use. */
  readonly keepMs: number;
}

const LEAST_SILENCE_MS = 3000;
const LONGEST_LEASE_MS = 10_000;
const HOUR_MS = 3_600_000;

/** Derives all timeouts from `--queue-timeout`. */
export function timeoutsOf(timeoutMs: number): QueueTimeouts {
  const silenceMs = Math.ceil(Math.max(timeoutMs / 3, LEAST_SILENCE_MS));
  return {
    joinMs: timeoutMs,
    silenceMs,
    leaseMs: Math.min(silenceMs, LONGEST_LEASE_MS),
    keepMs: Math.max(HOUR_MS, 2 * silenceMs),
  };
}
