import { objectOf, type ReadFields } from '../../config/collections.js';
import { type Layers, optionSet, under } from '../../config/option.js';
import { UsageError } from '../../core/usage-error.js';
import { COVERAGE_HEADINGS, effects, FORMATS, MEASURING } from './options.js';

const keys = { ...FORMATS, ...MEASURING };
type Written = Omit<ReadFields<typeof keys>, 100>;
type Defaulted = 'include' | 'exclude' | 'all' | 'perFile' | 'thresholds' | 'driver';

export interface CoverageConfig
  extends Omit<Written, Defaulted | 'text' | 'textSummary' | 'diff'>,
    Required<Pick<Written, Defaulted>> {
  /** A file, or `true` for the screen. */
  readonly text?: string | true;
  readonly textSummary?: string | true;
  /** The git ref to compare with. */
  readonly diff?: string;
  /** Paralane was given a threshold of its own. */
  readonly hasThreshold?: boolean;
  /** Under `merge` and `worker`: no flag asked for coverage, so this applies only if the blobs or the run have it. */
  readonly implied?: boolean;
}

export const DEFAULTS = {
  include: [],
  exclude: [],
  all: false,
  perFile: false,
  thresholds: {},
  driver: 'auto',
} as const;

const ROWS = under(COVERAGE_HEADINGS[1], {
  coverage: { value: objectOf(keys), keys, about: 'what paralane coverage measures and writes', effects },
  coverageDriver: { ...MEASURING.driver, argument: 'auto|ast|c8' },
});

/** One layer of settings with its short forms spelt out, so that a later layer overrides them like any other key. */
function layer({ coverage = {}, coverageDriver }: ReadFields<typeof ROWS>): Written {
  const { 100: full, ...rest } = coverage;
  const thresholds = full && { lines: 100, branches: 100, functions: 100, statements: 100 };
  return { ...thresholds, ...rest, ...(coverageDriver && { driver: coverageDriver }) };
}

/** A caller asks for coverage by giving `coverage` at all. A config file only says how it is to be done. */
function coverageOf({ file, call, both, command }: Layers<typeof ROWS>): CoverageConfig | undefined {
  if (!call.coverage && command !== 'merge' && command !== 'worker') return undefined;
  const merged = { ...layer(file), ...layer(call) };
  const diff = (merged.diff ?? (merged.diffLines !== undefined && 'HEAD')) || undefined;
  const { lines, branches, functions, statements, diffLines, thresholds = {} } = merged;
  const limits = [lines, branches, functions, statements, diff, diffLines, ...Object.values(thresholds)];
  const coverage: CoverageConfig = {
    ...DEFAULTS,
    ...merged,
    text: merged.text || undefined,
    textSummary: merged.textSummary || undefined,
    diff,
    hasThreshold: limits.some((limit) => limit !== undefined),
    ...((command === 'worker' || !call.coverage) && { implied: true }),
  };
  const hasFormat = Object.entries(coverage).some(([key, value]) => key in FORMATS && value !== undefined);
  if (command === 'merge') return hasFormat || coverage.hasThreshold ? coverage : undefined;
  if (command === 'worker' || hasFormat || 'blob' in both) return coverage;
  throw new UsageError('Coverage needs at least one format.', {
    hint: 'Add --text, --text-summary, --html=DIR, --lcov=FILE, --clover=FILE or --cobertura=FILE; paralane coverage --help has more.',
  });
}

export const options = optionSet(ROWS, (layers) => ({ coverage: coverageOf(layers) }));

declare module '../../config/config.js' {
  interface OptionSets {
    coverage: typeof options;
  }
}
