import os from 'node:os';
import type { Interruption } from '../core/summary.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** npm forwards the terminal's signal, so one Ctrl-C arrives twice. */
const DUPLICATE_SIGNAL_MS = 250;

/**
 * Turns the first signal, or the closing of stdout, into an abort whose reason is an `Interruption`.
 * A second signal ends the process at once, and its exit handler kills what the run had started.
 */
export function interruptionSignal(): AbortSignal {
  const controller = new AbortController();
  let firstSignalAt: number | undefined;
  for (const name of SIGNALS) {
    process.on(name, () => {
      const now = performance.now();
      if (now - (firstSignalAt ?? now) >= DUPLICATE_SIGNAL_MS) process.exit(128 + os.constants.signals[name]);
      firstSignalAt ??= now;
      controller.abort(name satisfies Interruption);
    });
  }
  process.stdout.on('error', () => controller.abort('SIGPIPE' satisfies Interruption));
  return controller.signal;
}
