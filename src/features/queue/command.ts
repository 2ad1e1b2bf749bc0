import { flagOf, rowsWhere } from '../../config/option.js';
import { summarize } from '../../core/summary.js';
import { interruptionSignal } from '../../process/signals.js';
import type { Execute } from '../../run/command.js';
import { screenFor } from '../../run/screen.js';
import { work } from './worker.js';

/** A failed test fails the coordinator. A worker fails only where it could not do its part. */
export const execute: Execute = async (config, { line, registry, rerunCommand }) => {
  const flags = new Set(line.flags.map((flag) => flag.replace(/=.*/s, '')));
  // A shorthand such as --fast counts as the flags that it stands for.
  for (const { key, implies, bare } of rowsWhere(registry.rows, (row) => row.bare)) {
    if (flags.has(flagOf(key))) for (const implied of Object.keys(implies?.(bare) ?? {})) flags.add(flagOf(implied));
  }
  const signal = interruptionSignal();
  const { problems } = await work(config, { listener: screenFor(config, rerunCommand), signal, flags, registry });
  const interrupted = signal.aborted ? signal.reason : undefined;
  return summarize({ files: [], problems, hints: [], interrupted, startedAt: 0, durationMs: 0 }, config).exitCode;
};
