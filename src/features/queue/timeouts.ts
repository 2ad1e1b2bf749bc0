/** How often each side shows that it is alive, and looks at the other. */
export const BEAT_MS = 100;

export interface Waits {
  /** For a worker to join, or for a run to join. */
  readonly joinMs: number;
  /** For Redis or the coordinator to answer again. */
  readonly silenceMs: number;
  /** For a worker to answer again, before its files go to another. */
  readonly leaseMs: number;
  /** How long a key outlives its last use. */
  readonly keepMs: number;
}

const LEAST_SILENCE_MS = 3000;
const LONGEST_LEASE_MS = 10_000;
const HOUR_MS = 3_600_000;

/** All follow from `--queue-timeout`. */
export function waitsOf(timeoutMs: number): Waits {
  const silenceMs = Math.ceil(Math.max(timeoutMs / 3, LEAST_SILENCE_MS));
  return {
    joinMs: timeoutMs,
    silenceMs,
    leaseMs: Math.min(silenceMs, LONGEST_LEASE_MS),
    keepMs: Math.max(HOUR_MS, 2 * silenceMs),
  };
}
