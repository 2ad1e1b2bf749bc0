import type { Runner } from '../runner.js';

export const jest: Runner = {
  script: { programs: ['jest'], takesNodeFlags: true, takesFilters: true },
  detection: { rank: 2, packages: ['jest', 'jest-cli'], manifestKey: 'jest' },
  configFile: /^jest\.config\.(?:[cm]?[jt]s|json)$/,
  variables: ['JEST_WORKER_ID'],
  reportsUnloadedSources: true,
  ownPackages: ['node_modules/jest*', 'node_modules/@jest', 'node_modules/expect'],
  selectsTests: true,
  updateSnapshots: { args: ['--updateSnapshot'] },
  canKeepDependencies: true,
  open: () => import('./suite.js'),
};
