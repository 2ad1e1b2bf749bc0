import { mapOf, objectOf } from '../../config/collections.js';
import { globs, optionSet } from '../../config/option.js';
import { RUN_HEADINGS } from '../../config/options.js';
import type { Feature } from '../feature.js';

const options = optionSet(
  {
    watch: {
      value: objectOf({
        map: { value: mapOf(globs), about: 'from a source pattern to the test patterns that it affects' },
        ignore: { value: globs, about: 'files whose changes start no run' },
      }),
      about: 'what paralane watch reacts to',
      effects: { verdict: false, workers: 'own', rerun: true },
    },
  },
  ({ file, call }) => {
    const { map = {}, ignore = [] } = { ...file.watch, ...call.watch };
    return { watch: { map, ignore } };
  },
);

declare module '../../config/config.js' {
  interface OptionSets {
    watch: typeof options;
  }
}

export const watch: Feature = {
  options,
  commands: {
    watch: {
      about: 'rerun what each change affects',
      operands: '[filter...]',
      options: RUN_HEADINGS,
      examples: [['watch --notify', 'show each verdict on the desktop']],
      ownsTerminal: true,
      load: () => import('./command.js'),
    },
  },
};
