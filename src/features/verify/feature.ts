import { HEADINGS } from '../../config/options.js';
import type { Feature } from '../feature.js';

export const verify: Feature = {
  commands: {
    verify: {
      about: 'run strictly and with --fast, and compare the two test by test',
      operands: '[filter...]',
      options: [
        [
          HEADINGS.choosing,
          'configuration',
          'runner',
          'testsuite',
          'excludeTestsuite',
          'group',
          'excludeGroup',
          'testSuffix',
        ],
        [HEADINGS.running, 'parallel', 'split', 'sort', 'seed', 'bootstrap', 'passThrough', 'timeout', 'leakTimeout'],
        [HEADINGS.reports, 'reporter', 'debug'],
      ],
      examples: [
        ['verify', 'see whether this project is safe under --fast'],
        ['verify --sort=random', 'the same, in another order'],
      ],
      load: () => import('./command.js'),
    },
  },
};
