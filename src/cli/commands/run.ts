import { runTests } from '../../run.js';
import type { Execute } from '../invocation.js';
import { screenFor } from '../screen.js';
import { interruptionSignal } from '../signals.js';

export const execute: Execute = async (config, { argv }) => {
  const summary = await runTests(config, { listener: screenFor(config, argv), signal: interruptionSignal(), argv });
  if (config.notify && !summary.interrupted) await (await import('../notify.js')).notifyOfRun(config.root, summary);
  return summary.exitCode;
};
