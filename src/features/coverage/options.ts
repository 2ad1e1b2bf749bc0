// The options under "coverage" in a config.
import { mapOf, objectOf } from '../../config/collections.js';
import { globs, type OptionTable, toggle } from '../../config/option.js';
import { either, filePath, oneOf, onOff, percentage, text } from '../../config/values.js';

const report = (argument: 'FILE' | 'DIR', about: string) => ({ value: filePath, argument, about });
const shown = (about: string) => ({ value: either(onOff, filePath), argument: 'FILE', bare: true, about }) as const;
const threshold = (what: string) => ({
  value: percentage,
  argument: 'PERCENT',
  about: `the least share of ${what} to cover`,
});

export const FORMATS = {
  html: report('DIR', 'pages to browse'),
  text: shown('a table of files, on screen when no file is given'),
  textSummary: shown('the totals, on screen when no file is given'),
  lcov: report('FILE', 'an LCOV trace file'),
  clover: report('FILE', 'Clover XML'),
  cobertura: report('FILE', 'Cobertura XML'),
  crap4j: report('FILE', 'Crap4J XML'),
  xml: report('DIR', "PHPUnit's XML format, for any language"),
  raw: report('FILE', "Istanbul's JSON coverage map"),
  php: report('FILE', "PHPUnit's serialized coverage, for PHPUnit suites only"),
} as const satisfies OptionTable;

const THRESHOLDS = {
  lines: threshold('lines'),
  branches: threshold('branches'),
  functions: threshold('functions'),
  statements: threshold('statements'),
  perFile: toggle('hold each file to the thresholds, not only the total'),
} as const satisfies OptionTable;

export const driver = oneOf('auto', 'ast', 'c8');

export const MEASURING = {
  include: { value: globs, argument: 'GLOB', repeatable: true, about: 'sources that count, from the project root' },
  exclude: { value: globs, argument: 'GLOB', repeatable: true, about: "sources that don't count" },
  all: toggle('add the sources that no test loaded'),
  ...THRESHOLDS,
  100: toggle('set all four thresholds to 100'),
  thresholds: { value: mapOf(objectOf(THRESHOLDS)), about: 'by glob: thresholds for the files that match' },
  diff: {
    value: either(onOff, text('a git ref')),
    argument: 'REF',
    bare: true,
    about: 'list the lines changed since REF (default: HEAD) that no test covers',
  },
  diffLines: threshold('changed lines'),
  driver: { value: driver, about: "c8 gives c8's figures and ast Istanbul's; auto is c8 where there is a c8 config" },
} as const satisfies OptionTable;

export const COVERAGE = { ...FORMATS, ...MEASURING } as const;
