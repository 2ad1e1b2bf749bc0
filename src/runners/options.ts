// The options that declare suites and choose their runner.
import { listOf, mapOf, objectOf, oneOrMore, variables } from '../config/collections.js';
import type { SuiteConfig } from '../config/config.js';
import { splitExceptions } from '../config/globs.js';
import { globs, optionSet, toggle, under } from '../config/option.js';
import { chunkSize, HEADINGS } from '../config/options.js';
import * as is from '../config/values.js';
import { projectPath } from '../core/paths.js';
import { UsageError } from '../core/usage-error.js';
import { RUNNER_NAMES, runnerNamed } from './registry.js';

const runnerName: is.Value<string> = is.oneOf(...RUNNER_NAMES);

const suite = objectOf({
  runner: { value: runnerName, about: 'the runner of this suite; detected when absent' },
  cwd: { value: is.filePath, about: 'the folder in which it runs, and from which its globs start' },
  include: { value: globs, about: 'its test files; with none, the runner finds its own' },
  exclude: { value: globs, about: 'files to leave out' },
  env: { value: variables, about: 'variables for its processes' },
  command: {
    value: listOf(is.anyText),
    about: 'for command and tap: a program and its arguments, with {file} for the test',
  },
  adopt: { value: is.text('a command line'), about: "a runner's command line, whose files and options are adopted" },
  passThrough: { value: oneOrMore(is.anyText), about: "options for this suite's runner" },
  chunkSize: { value: chunkSize, about: 'the most files that one of its processes runs' },
});

function named([name, { cwd, ...written }]: [string, is.ReadAs<typeof suite>], root: string): SuiteConfig {
  const folder = cwd && projectPath(root, cwd);
  const suite = {
    name,
    include: [],
    exclude: [],
    env: {},
    passThrough: [],
    ...written,
    ...(folder && { cwd: folder }),
  };
  // With nothing but exceptions, `include` narrows the files that the runner finds.
  const { plain, exceptions } = splitExceptions(suite.include);
  const narrowed = plain.length === 0 && { include: [], exclude: [...suite.exclude, ...exceptions] };
  if (/^[^,\s](?:[^,]*[^,\s])?$/.test(name)) return { ...suite, ...narrowed };
  throw new UsageError(`"${name}" can't be the name of a suite.`, {
    hint: 'Choose a name with no comma, and no space at either end, so that --testsuite can select it.',
  });
}

/** A runner on the command line selects the suites that use it. Where none does, it replaces one of its own language. */
function underRunner(suites: SuiteConfig[], runner: string | undefined): SuiteConfig[] {
  if (runner === undefined) return suites;
  const using = suites.filter((each) => (each.runner ?? runner) === runner);
  if (using.length > 0 || runnerNamed(runner).otherLanguage) return using;
  return suites.map((each) => ({ ...each, runner, adopt: undefined }));
}

export const options = optionSet(
  under(HEADINGS.choosing, {
    suites: {
      value: mapOf(suite),
      about: 'suites by name; detected when absent',
      // The key of a cached pass holds the settings of the file's own suite.
      effects: { verdict: false, workers: 'own', rerun: true },
    },
    script: {
      value: is.text('a shell command'),
      about: 'a line that is read in place of the test script',
      // The key of a cached pass holds the command of the file's own suite.
      effects: { verdict: false, workers: 'own', rerun: true },
    },
    wholeScript: {
      ...toggle('do all that the test script does: its builds, linters and coverage thresholds too'),
      effects: { verdict: false, workers: 'imposed', rerun: true },
    },
    runner: {
      value: runnerName,
      argument: 'NAME',
      about: `${RUNNER_NAMES.join(', ')} (default: detected)`,
      effects: { verdict: true, workers: 'compared', rerun: true },
    },
  }),
  ({ file, call, both, project }): { suites: readonly SuiteConfig[]; runner: string | undefined } => {
    const runner = call.runner ?? project.namedRunner;
    const suites = underRunner(
      Object.entries(both.suites ?? {}).map((entry) => named(entry, project.root)),
      runner,
    );
    // The caller's chunk size wins over that of a suite.
    const { chunkSize } = call as Pick<SuiteConfig, 'chunkSize'>;
    return { suites: suites.map((each) => (chunkSize ? { ...each, chunkSize } : each)), runner: runner ?? file.runner };
  },
);

declare module '../config/config.js' {
  interface OptionSets {
    suites: typeof options;
  }
}
