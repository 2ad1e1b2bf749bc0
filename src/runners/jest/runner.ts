import type { Runner } from '../runner.js';

export const jest: Runner = {
  script: {
    programs: ['jest', 'react-scripts', 'craco', 'react-app-rewired'],
    subcommands: { 'react-scripts': 'test', craco: 'test', 'react-app-rewired': 'test' },
    takesNodeFlags: true,
    takesFilters: true,
  },
  detection: { rank: 2, packages: ['jest', 'jest-cli', 'react-scripts'], manifestKey: 'jest' },
  configFile: /^jest\.config\.(?:[cm]?[jt]s|json)$/,
  variables: ['JEST_WORKER_ID'],
  reportsUnloadedSources: true,
  ownPackages: ['node_modules/jest*', 'node_modules/@jest', 'node_modules/expect'],
  selectsTests: true,
  updateSnapshots: { args: ['--updateSnapshot'] },
  canKeepDependencies: true,
  open: () => import('./suite.js'),
};
