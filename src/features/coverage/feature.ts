import { RUN_HEADINGS } from '../../config/options.js';
import type { Feature } from '../feature.js';
import { options } from './config.js';
import { COVERAGE_HEADINGS } from './options.js';

export const coverage: Feature = {
  options,
  commands: {
    coverage: {
      about: 'run the tests and write merged coverage',
      operands: '[filter...]',
      options: [...COVERAGE_HEADINGS, ...RUN_HEADINGS],
      preset: { coverage: {} },
      examples: [
        ['coverage --text --html=coverage', 'a table, and pages to browse'],
        ['coverage --lcov=lcov.info --lines=90', 'fail below 90% of lines'],
      ],
      ownsTerminal: true,
      load: () => import('../../run/execute.js'),
    },
  },
  join: async (run) => (await import('./hooks.js')).coverageHooks(run),
};
