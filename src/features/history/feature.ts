import type { Feature } from '../feature.js';

export const history: Feature = {
  commands: {
    history: {
      about: 'show the flakiest and the slowest tests of the last 50 runs',
      options: [['Options:', 'configuration', 'json']],
      examples: [['history --json=history.json', 'the same, for a tool']],
      local: true,
      load: () => import('./command.js'),
    },
  },
  join: async ({ config, startedAt }) => ({
    async conclude(_, files) {
      // The trials of `bisect` fail on purpose.
      if (!config.inOrder) (await import('./past-runs.js')).saveRun(config.root, startedAt, files);
    },
  }),
};
