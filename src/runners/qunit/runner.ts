import type { Runner } from '../runner.js';

export const qunit: Runner = {
  script: { programs: ['qunit'] },
  detection: { rank: 7, packages: ['qunit'] },
  isSerialByDefault: true,
  ownPackages: ['node_modules/qunit'],
  open: () => import('./suite.js'),
};
