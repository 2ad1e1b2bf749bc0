import type { Runner } from '../runner.js';

export const tap: Runner = {
  script: { programs: ['tape', 'tap'], runsPlainScripts: true },
  detection: { rank: 4, packages: ['tape', 'tap'] },
  isSerialByDefault: true,
  runsCommands: true,
  updateSnapshots: { env: { TAP_SNAPSHOT: '1' } },
  ownPackages: ['node_modules/tape'],
  open: () => import('./suite.js'),
};
