// The flags that Paraunit takes, so that its users keep their command line.
import { flagOf, optionSet, type ProjectFile, toggle, under } from '../../config/option.js';
import { HEADINGS } from '../../config/options.js';
import { filePath, text } from '../../config/values.js';

/** These reach PHPUnit unread, and some name code. */
const effects = { verdict: true, workers: 'compared', rerun: true } as const;

const stopOn = (what: string) => ({ ...toggle(`PHPUnit: stop at the first ${what}`), effects });
const implies = (isOn: unknown): object => (isOn ? { bail: 1 } : {});

const STOP_ON = {
  stopOnError: { ...stopOn('error; implies --bail'), implies },
  stopOnDefect: { ...stopOn('defect; implies --bail'), implies },
  stopOnWarning: stopOn('warning'),
  stopOnRisky: stopOn('risky test'),
  stopOnSkipped: stopOn('skipped test'),
  stopOnIncomplete: stopOn('incomplete test'),
  stopOnDeprecation: stopOn('deprecation'),
  stopOnNotice: stopOn('notice'),
};

const about = 'handed to PHPUnit';
const plain = { ...toggle(about), hidden: true, effects };
const withText = { value: text('a value'), argument: 'VALUE', about, hidden: true, effects };
const withPath = { ...withText, value: filePath };

/** Each reaches PHPUnit suites as the flag of the same name. */
const FORWARDED = {
  disableCoverageIgnore: plain,
  disallowResourceUsage: plain,
  disallowTestOutput: plain,
  disallowTodoTests: plain,
  doNotCacheResult: plain,
  dontReportUselessTests: plain,
  enforceTimeLimit: plain,
  failOnRisky: plain,
  failOnWarning: plain,
  globalsBackup: plain,
  includePath: withText,
  loader: withText,
  noConfiguration: plain,
  noCoverage: plain,
  noExtensions: plain,
  noLogging: plain,
  prepend: withPath,
  printer: withText,
  processIsolation: plain,
  staticBackup: plain,
  strictCoverage: plain,
  strictGlobalState: plain,
  whitelist: withPath,
};

const ignored = {
  ...toggle('accepted as Paraunit does, and ignored'),
  hidden: true,
  effects: { verdict: false, workers: 'own', rerun: true },
} as const;
const IGNORED = { logo: ignored, ansi: ignored, noAnsi: ignored, noInteraction: ignored };

const projectFile: ProjectFile = {
  runner: 'phpunit',
  names: ['phpunit.xml', 'phpunit.dist.xml', 'phpunit.xml.dist'],
  pattern: /\.xml(\.\w+)?$/i,
  manifest: 'composer.json',
};

export const options = {
  ...optionSet(under(HEADINGS.failing, { ...STOP_ON, ...FORWARDED, ...IGNORED }), ({ both, project }) => {
    const given = (table: object) => Object.entries(both).filter(([key, value]) => value && key in table);
    return {
      phpunitFile: project.runnerFile,
      /** The `--stop-on-*` flags that were given, by their last word: `error`, `defect`, `risky` and so on. */
      stopOn: given(STOP_ON).map(([key]) => key.slice('stopOn'.length).toLowerCase()),
      /** PHPUnit's own flags that were given as paralane's. They join the `passThrough` of each PHPUnit suite. */
      phpunitArgs: given(FORWARDED).map(([key, value]) => (value === true ? flagOf(key) : `${flagOf(key)}=${value}`)),
    };
  }),
  projectFile,
};

declare module '../../config/config.js' {
  interface OptionSets {
    phpunit: typeof options;
  }
}
