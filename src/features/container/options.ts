import { objectOf, oneOrMore, variables } from '../../config/collections.js';
import { optionSet, toggle, under } from '../../config/option.js';
import { HEADINGS } from '../../config/options.js';
import * as is from '../../config/values.js';

const details = objectOf({
  image: { value: is.text('an image name'), about: 'the image to run in' },
  dockerfile: { value: is.filePath, about: 'a Dockerfile to build the image from' },
  engine: { value: is.text('docker, podman or a path'), about: 'docker, podman, or a path to either' },
  mounts: { value: oneOrMore(is.text('host:container[:ro]')), about: 'more mounts, each host:container[:ro]' },
  env: { value: variables, about: 'variables inside the container' },
  args: { value: oneOrMore(is.anyText), about: "more options for the engine's run command" },
});

type Details = is.ReadAs<typeof details>;
/** The host's side of a mount starts from the project root. */
export type ContainerConfig = Details & Required<Pick<Details, 'mounts' | 'env' | 'args'>>;

export const options = optionSet(
  under(HEADINGS.running, {
    container: {
      value: is.either(is.either(is.onOff, is.text('an image name')), details),
      argument: 'IMAGE',
      bare: true,
      about: 'run the pipelines in a kept container',
      effects: { verdict: true, workers: 'own', rerun: true },
    },
    containerStop: { ...toggle('remove the kept container'), effects: { verdict: false, workers: 'own', rerun: true } },
  }),
  ({ file, call, both }): { container: ContainerConfig | undefined } => {
    const [written, called] = [file, call].map(({ container }): Details => {
      if (typeof container === 'string') return { image: container, dockerfile: undefined };
      return typeof container === 'object' ? container : {};
    });
    return { container: both.container ? { mounts: [], env: {}, args: [], ...written, ...called } : undefined };
  },
);

declare module '../../config/config.js' {
  interface OptionSets {
    container: typeof options;
  }
}
