import { interruptionSignal } from '../../process/signals.js';
import { notifyOfRun } from '../../run/notify.js';
import { runTests } from '../../run/run.js';
import type { Execute } from '../invocation.js';
import { screenFor } from '../screen.js';

export const execute: Execute = async (config, { argv }) => {
  const summary = await runTests(config, { listener: screenFor(config, argv), signal: interruptionSignal(), argv });
  await notifyOfRun(config, summary);
  return summary.exitCode;
};
