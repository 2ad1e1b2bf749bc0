import { readCommandLine } from '../../cli/command-line.js';
import { screenFor } from '../../cli/screen.js';
import { summarize } from '../../core/summary.js';
import { interruptionSignal } from '../../process/signals.js';
import type { Execute } from '../../run/command.js';
import { work } from './worker.js';

/** A failed test fails the coordinator. A worker fails only where it could not do its part. */
export const execute: Execute = async (config, { argv }) => {
  const flags = new Set(readCommandLine(argv).flags.map((flag) => flag.slice(0, flag.indexOf('='))));
  const signal = interruptionSignal();
  const { problems } = await work(config, { listener: screenFor(config, argv), signal, flags });
  const interrupted = signal.aborted ? signal.reason : undefined;
  return summarize({ files: [], problems, hints: [], interrupted, startedAt: 0, durationMs: 0 }, config).exitCode;
};
