import type { Runner } from '../runner.js';

export const node: Runner = {
  script: { programs: ['borp'], nodeFlag: '--test' },
  plainCommand: 'node --test',
  testSource: /['"]node:test['"]/,
  relatedFiles: /^\.borp\b/,
  variables: ['NODE_TEST_CONTEXT'],
  ownPackages: ['node_modules/tsx'],
  selectsTests: true,
  open: () => import('./suite.js'),
};
