import type { Runner } from '../runner.js';

export const vitest: Runner = {
  script: { programs: ['vitest'], takesFilters: true },
  plainCommand: 'vitest run',
  detection: { rank: 1, packages: ['vitest'] },
  configFile: /^vitest\.(?:config|workspace)\.(?:[cm]?[jt]s|json)$/,
  relatedFiles: /^vite\.config\.\w+$/,
  nonSources: ['**/{vite,vitest}.config.{js,cjs,mjs,jsx,ts,cts,mts,tsx}'],
  variables: ['VITEST_POOL_ID'],
  reportsUnloadedSources: true,
  ownPackages: ['node_modules/vitest', 'node_modules/@vitest', 'node_modules/tinypool'],
  selectsTests: true,
  updateSnapshots: { args: ['--update'] },
  open: () => import('./suite.js'),
};
