import type { Runner } from '../runner.js';

export const node: Runner = {
  script: { programs: ['borp'], nodeFlag: '--test' },
  plainCommand: 'node --test',
  testSource: /['"]node:test['"]/,
  relatedFiles: /^\.borp\b/,
  variables: ['NODE_TEST_CONTEXT', 'NODE_TEST_WORKER_ID'],
  ownPackages: ['node_modules/tsx'],
  selectsTests: true,
  updateSnapshots: Number.parseInt(process.versions.node, 10) >= 22 ? { args: ['--test-update-snapshots'] } : undefined,
  open: () => import('./suite.js'),
};
