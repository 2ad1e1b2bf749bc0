// What a coordinator tells its workers. It is all data: an option that can name code must be given to each worker.
import type { Config, CoverageConfig } from '../../config/config.js';
import { flagOf } from '../../config/option.js';
import { placeholderToRoot, type Rewrite, rootToPlaceholder } from '../../core/relocate.js';
import { REQUIREMENT_KINDS } from '../../core/requirement.js';
import type { ChunkSize } from '../../core/test-file.js';
import * as is from '../../storage/shape.js';

/** Raise it with any change to the terms, the plan, the jobs or the reports. */
const VERSION = 1;

/** These choose the tests, so a worker's own never count. */
const CHOOSING = ['filter', 'testsuite', 'excludeTestsuite', 'group', 'excludeGroup', 'bail'] as const;
/** A flag on a worker's command line overrides these for its machine. */
const RUNNING = [
  'repeat',
  'retries',
  'retryOn',
  'timeoutMs',
  'leakTimeoutMs',
  'failOnLeak',
  'backtrace',
  'unmet',
] as const;

type Options = Pick<Config, (typeof CHOOSING)[number] | (typeof RUNNING)[number] | 'queueTimeoutMs'>;
type Measuring = Pick<CoverageConfig, 'include' | 'exclude' | 'all' | 'driver'>;

export interface Terms {
  readonly version: number;
  readonly options: Options;
  readonly coverage?: Measuring;
  /** Digests that a worker's own must equal. */
  readonly runnerOptions: string;
  readonly sources?: string;
}

export interface SharedPlan {
  readonly files: readonly { readonly id: string; readonly digest: string }[];
  readonly suites: readonly { readonly name: string; readonly chunkSize: ChunkSize }[];
}

const words = is.array(is.string);
const unmetByKind = Object.fromEntries(REQUIREMENT_KINDS.map((kind) => [kind, is.oneOf('skip', 'fail')]));

export const terms = is.object<Terms>({
  version: is.oneOf(VERSION),
  options: is.object<Options>({
    ...{ filter: is.optional(is.string), testsuite: words, excludeTestsuite: words, group: words, excludeGroup: words },
    ...{ repeat: is.integer(1), retries: is.integer(), retryOn: is.optional(words), bail: is.optional(is.integer()) },
    ...{ timeoutMs: is.number, leakTimeoutMs: is.number, queueTimeoutMs: is.number },
    ...{ failOnLeak: is.boolean, backtrace: is.boolean, unmet: is.object(unmetByKind) as is.Shape<Config['unmet']> },
  }),
  coverage: is.optional(
    is.object<Measuring>({ include: words, exclude: words, all: is.boolean, driver: is.oneOf('auto', 'ast', 'c8') }),
  ),
  runnerOptions: is.string,
  sources: is.optional(is.string),
});

export const sharedPlan = is.object<SharedPlan>({
  files: is.array(is.object({ id: is.string, digest: is.string })),
  suites: is.array(is.object({ name: is.string, chunkSize: is.either(is.integer(1), is.oneOf('auto')) })),
});

/** Copies by name, so that no other key can come along. */
function pick<From, Key extends keyof From>(from: From, keys: readonly Key[]): Pick<From, Key> {
  return Object.fromEntries(keys.map((key) => [key, from[key]])) as Pick<From, Key>;
}

function measuringOf({ include, exclude, all, driver }: Measuring, rewrite: Rewrite): Measuring {
  return { include: include.map(rewrite), exclude: exclude.map(rewrite), all, driver };
}

export function termsOf(config: Config, digests: Pick<Terms, 'runnerOptions' | 'sources'>): Terms {
  const options = pick(config, [...CHOOSING, ...RUNNING, 'queueTimeoutMs']);
  const coverage = config.coverage && measuringOf(config.coverage, rootToPlaceholder(config.root));
  return { version: VERSION, options, coverage, ...digests };
}

/** A worker's config under these terms. `flags` are the names of those on its command line. */
export function underTerms(own: Config, { options, coverage }: Terms, flags: ReadonlySet<string>): Config {
  const adopted = RUNNING.filter((key) => !flags.has(flagOf(key.replace(/Ms$/, ''))));
  const ifTyped = (key: 'json' | 'junit' | 'timeline'): string | undefined =>
    flags.has(flagOf(key)) ? own[key] : undefined;
  return {
    ...own,
    ...pick(options, [...CHOOSING, ...adopted]),
    // A config file that both sides read names the coordinator's reports.
    ...{ json: ifTyped('json'), junit: ifTyped('junit'), timeline: ifTyped('timeline') },
    ...{ shard: undefined, blob: undefined, timings: undefined, changed: undefined, failed: false, cache: false },
    ...{ testSuffix: [], inOrder: false, failOnFlaky: false, passWithNoTests: false },
    coverage: coverage && { ...measuringOf(coverage, placeholderToRoot(own.root)), perFile: false, thresholds: {} },
  };
}
