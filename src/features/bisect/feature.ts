import { RUN_HEADINGS } from '../../config/options.js';
import type { Feature } from '../feature.js';

export const bisect: Feature = {
  commands: {
    bisect: {
      about: 'name the file that makes this one fail',
      operands: '<file>',
      options: RUN_HEADINGS,
      examples: [['bisect test/order.test.js', 'search the files that ran before it']],
      load: () => import('./command.js'),
    },
  },
};
