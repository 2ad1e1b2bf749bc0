import type { Execute } from '../../run/command.js';
import { notifyOfRun } from '../../run/notify.js';
import { screenFor } from '../../run/screen.js';
import { mergeBlobs } from './merge.js';

export const execute: Execute = async (config, { argv, registry, rerunCommand }) => {
  const summary = await mergeBlobs(config, registry.rows, { listener: screenFor(config, rerunCommand), argv });
  await notifyOfRun(config, summary);
  return summary.exitCode;
};
