import type { Runner } from '../runner.js';

export const jasmine: Runner = {
  script: { programs: ['jasmine'] },
  detection: { rank: 6, packages: ['jasmine'] },
  isSerialByDefault: true,
  ownPackages: ['node_modules/jasmine*'],
  open: () => import('./suite.js'),
};
