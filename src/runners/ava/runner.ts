import type { Runner } from '../runner.js';

export const ava: Runner = {
  script: { programs: ['ava'] },
  detection: { rank: 5, packages: ['ava'], manifestKey: 'ava' },
  configFile: /^ava\.config\.[cm]?js$/,
  ownPackages: ['node_modules/ava'],
  updateSnapshots: { args: ['--update-snapshots'] },
  canKeepDependencies: true,
  open: () => import('./suite.js'),
};
