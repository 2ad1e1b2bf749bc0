import type { Feature } from '../feature.js';

export const daemon: Feature = {
  commands: {
    projects: {
      about: 'manage the projects that the daemon watches',
      loadSubcommands: () => import('./projects-command.js'),
    },
    daemon: { about: 'watch several projects in the background', loadSubcommands: () => import('./command.js') },
  },
};
