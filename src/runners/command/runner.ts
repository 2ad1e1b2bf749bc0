import type { Runner } from '../runner.js';

export const command: Runner = {
  isSerialByDefault: true,
  runsCommands: true,
  open: () => import('./suite.js'),
};
