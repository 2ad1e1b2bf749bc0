import type { Runner } from '../runner.js';

export const ava: Runner = {
  script: { programs: ['ava'] },
  detection: { rank: 5, packages: ['ava'], manifestKey: 'ava' },
  configFile: /^ava\.config\.[cm]?js$/,
  ownPackages: ['node_modules/ava'],
  open: () => import('./suite.js'),
};
