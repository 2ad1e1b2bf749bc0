import type { Execute } from '../../run/command.js';
import { notifyOfRun } from '../../run/notify.js';
import { mergeBlobs } from './merge.js';

export const execute: Execute = async (config, { argv, registry, screen }) => {
  const summary = await mergeBlobs(config, registry.rows, { listener: screen(config), argv });
  await notifyOfRun(config, summary);
  return summary.exitCode;
};
