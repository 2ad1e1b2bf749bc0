import { readCommandLine } from '../../cli/command-line.js';
import { screenFor } from '../../cli/screen.js';
import type { Execute } from '../../run/command.js';
import { notifyOfRun } from '../../run/notify.js';
import { mergeBlobs } from './merge.js';

/** The flags of `merge` are not those of a run, so the command that reruns a failure takes only the config. */
export const execute: Execute = async (config, { argv }) => {
  const forRerun = readCommandLine(argv).flags.filter((flag) => flag.startsWith('--configuration='));
  const summary = await mergeBlobs(config, { listener: screenFor(config, forRerun), argv });
  await notifyOfRun(config, summary);
  return summary.exitCode;
};
