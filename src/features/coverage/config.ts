import type { CoverageConfig } from '../../config/config.js';
import type { Settings } from '../../config/options.js';
import { UsageError } from '../../core/usage-error.js';
import { FORMATS } from './options.js';

const THRESHOLD_KEYS = ['lines', 'branches', 'functions', 'statements', 'diff', 'diffLines'] as const;

/** One layer of settings with its short forms spelt out, so that a later layer overrides them like any other key. */
function layer({ coverage = {}, coverageDriver }: Settings): Omit<NonNullable<Settings['coverage']>, 100> {
  const { 100: full, ...rest } = coverage;
  return {
    ...(full && { lines: 100, branches: 100, functions: 100, statements: 100 }),
    ...rest,
    ...(coverageDriver && { driver: coverageDriver }),
  };
}

export function gitRef(written: string | boolean | undefined): string | undefined {
  if (typeof written === 'string' && written.startsWith('-')) {
    throw new UsageError(`"${written}" is not a git ref.`, {
      hint: 'Name a branch, tag or commit, such as origin/main.',
    });
  }
  return written === true ? 'HEAD' : written || undefined;
}

function hasFormat(coverage: CoverageConfig): boolean {
  return Object.keys(FORMATS).some((format) => coverage[format as keyof typeof FORMATS] !== undefined);
}

export function hasThreshold(coverage: CoverageConfig): boolean {
  return THRESHOLD_KEYS.some((key) => coverage[key] !== undefined) || Object.keys(coverage.thresholds).length > 0;
}

/** A caller asks for coverage by giving `coverage` at all. A config file only says how it is to be done. */
export function coverageConfig(file: Settings, call: Settings, command?: string): CoverageConfig | undefined {
  if (!call.coverage && command !== 'merge' && command !== 'worker') return undefined;
  const merged = { ...layer(file), ...layer(call) };
  const coverage: CoverageConfig = {
    include: [],
    exclude: [],
    all: false,
    perFile: false,
    thresholds: {},
    driver: 'auto',
    ...merged,
    text: merged.text || undefined,
    textSummary: merged.textSummary || undefined,
    diff: gitRef(merged.diff ?? merged.diffLines !== undefined),
    ...((command === 'worker' || !call.coverage) && { implied: true }),
  };
  if (command === 'merge') return hasFormat(coverage) || hasThreshold(coverage) ? coverage : undefined;
  if (command === 'worker' || hasFormat(coverage) || (call.blob ?? file.blob)) return coverage;
  throw new UsageError('Coverage needs at least one format.', {
    hint: 'Add --text, --text-summary, --html=DIR, --lcov=FILE, --clover=FILE or --cobertura=FILE; paralane coverage --help has more.',
  });
}
