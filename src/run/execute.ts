import { interruptionSignal } from '../process/signals.js';
import type { Execute } from './command.js';
import { notifyOfRun } from './notify.js';
import { runTests } from './run.js';
import { screenFor } from './screen.js';

/** The command that runs the tests once. */
export const execute: Execute = async (config, { argv, registry, rerunCommand }) => {
  const summary = await runTests(config, registry, {
    listener: screenFor(config, rerunCommand),
    signal: interruptionSignal(),
    argv,
  });
  await notifyOfRun(config, summary);
  return summary.exitCode;
};
