import type { Runner } from '../runner.js';

export const mocha: Runner = {
  script: { programs: ['mocha'], takesNodeFlags: true },
  detection: { rank: 3, packages: ['mocha'], manifestKey: 'mocha' },
  configFile: /^\.mocharc\.(?:[cm]?js|jsonc?|ya?ml)$/,
  variables: ['MOCHA_WORKER_ID'],
  isSerialByDefault: true,
  ownPackages: ['node_modules/mocha'],
  selectsTests: true,
  open: () => import('./suite.js'),
};
