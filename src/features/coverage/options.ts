// The options under "coverage" in a config.
import { mapOf, objectOf } from '../../config/collections.js';
import { globs, toggle, under } from '../../config/option.js';
import { either, filePath, gitRef, oneOf, onOff, percentage } from '../../config/values.js';

export const COVERAGE_HEADINGS = ['Coverage formats:', 'What coverage measures:'] as const;

/** The cache and the queue pass on what is measured by themselves, since a run may measure nothing. */
export const effects = { verdict: false, workers: 'own', rerun: false } as const;

const file = (about: string) => ({ value: filePath, argument: 'FILE', writes: 'file', about, effects }) as const;
const folder = (about: string) => ({ ...file(about), argument: 'DIR', writes: 'folder' }) as const;
const shown = (about: string) => ({ ...file(about), value: either(onOff, filePath), bare: true }) as const;
const threshold = (what: string) => {
  return { value: percentage, argument: 'PERCENT', about: `the least share of ${what} to cover`, effects };
};
const sources = (about: string) => ({ value: globs, argument: 'GLOB', repeatable: true, about, effects });

export const FORMATS = under(COVERAGE_HEADINGS[0], {
  html: folder('pages to browse'),
  text: shown('a table of files, on screen when no file is given'),
  textSummary: shown('the totals, on screen when no file is given'),
  lcov: file('an LCOV trace file'),
  clover: file('Clover XML'),
  cobertura: file('Cobertura XML'),
  crap4j: file('Crap4J XML'),
  xml: folder("PHPUnit's XML format, for any language"),
  raw: file("Istanbul's JSON coverage map"),
  php: file("PHPUnit's serialized coverage, for PHPUnit suites only"),
});

const THRESHOLDS = {
  lines: threshold('lines'),
  branches: threshold('branches'),
  functions: threshold('functions'),
  statements: threshold('statements'),
  perFile: { ...toggle('hold each file to the thresholds, not only the total'), effects },
};

export const MEASURING = under(COVERAGE_HEADINGS[1], {
  include: sources('sources that count, from the project root'),
  exclude: sources("sources that don't count"),
  all: { ...toggle('add the sources that no test loaded'), effects },
  ...THRESHOLDS,
  100: { ...toggle('set all four thresholds to 100'), effects },
  thresholds: { value: mapOf(objectOf(THRESHOLDS)), about: 'by glob: thresholds for the files that match', effects },
  diff: {
    value: gitRef,
    argument: 'REF',
    bare: true,
    about: 'list the lines changed since REF (default: HEAD) that no test covers',
    effects,
  },
  diffLines: threshold('changed lines'),
  driver: {
    value: oneOf('auto', 'ast', 'c8'),
    about: "c8 gives c8's figures and ast Istanbul's; auto those of the project's own tool",
    effects,
  },
});
