import type { Runner } from '../runner.js';

export const uvu: Runner = {
  script: { programs: ['uvu'] },
  detection: { rank: 8, packages: ['uvu'] },
  isSerialByDefault: true,
  ownPackages: ['node_modules/uvu'],
  open: () => import('./suite.js'),
};
