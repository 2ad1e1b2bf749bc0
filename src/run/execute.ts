import { screenFor } from '../cli/screen.js';
import { interruptionSignal } from '../process/signals.js';
import type { Execute } from './command.js';
import { notifyOfRun } from './notify.js';
import { runTests } from './run.js';

export const execute: Execute = async (config, { argv }) => {
  const summary = await runTests(config, { listener: screenFor(config, argv), signal: interruptionSignal(), argv });
  await notifyOfRun(config, summary);
  return summary.exitCode;
};
