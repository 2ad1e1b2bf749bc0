// The flags that Paraunit takes, so that its users keep their command line.
import { type OptionTable, toggle } from '../../config/option.js';
import { filePath, text } from '../../config/values.js';

const stopOn = (what: string) => toggle(`PHPUnit: stop at the first ${what}`);

export const STOP_ON = {
  stopOnError: stopOn('error; implies --bail'),
  stopOnDefect: stopOn('defect; implies --bail'),
  stopOnWarning: stopOn('warning'),
  stopOnRisky: stopOn('risky test'),
  stopOnSkipped: stopOn('skipped test'),
  stopOnIncomplete: stopOn('incomplete test'),
  stopOnDeprecation: stopOn('deprecation'),
  stopOnNotice: stopOn('notice'),
} as const satisfies OptionTable;

const about = 'handed to PHPUnit';
const plain = { ...toggle(about), hidden: true } as const;
const withText = { value: text('a value'), argument: 'VALUE', about, hidden: true } as const;
const withPath = { ...withText, value: filePath } as const;

/** Each reaches PHPUnit suites as the flag of the same name. */
export const FORWARDED = {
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
} as const satisfies OptionTable;

const ignored = { ...toggle('accepted as Paraunit does, and ignored'), hidden: true } as const;

export const PHPUNIT = {
  ...STOP_ON,
  ...FORWARDED,
  logo: ignored,
  ansi: ignored,
  noAnsi: ignored,
  noInteraction: ignored,
} as const satisfies OptionTable;
