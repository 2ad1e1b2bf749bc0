// What a coordinator tells its workers. It is all data: an option that can name code must be given to each worker.

import type { Config } from '../../config/config.js';
import { flagOf, type Option, type OptionTable, rowsWhere } from '../../config/option.js';
import { readValue } from '../../config/values.js';
import { placeholderToRoot, type Rewrite, rootToPlaceholder } from '../../core/relocate.js';
import type { ChunkSize } from '../../core/test-file.js';
import type { RunContext } from '../../run/context.js';
import * as is from '../../storage/shape.js';
import type { CoverageConfig } from '../coverage/config.js';

/** The protocol's version. Raise it with any change to the settings, the plan, the jobs or the reports. */
const VERSION = 2;

type CoverageScope = Pick<CoverageConfig, 'include' | 'exclude' | 'all' | 'driver'>;

export interface RunSettings {
  readonly version: number;
  /** By their names in `Config`: the options whose rows say that workers get them, and the queue's own timeout. */
  readonly options: Pick<Config, 'queueTimeoutMs'>;
  readonly coverage?: CoverageScope;
  /** Digests that a worker's own must equal. */
  readonly runnerOptions: string;
  readonly sources?: string;
}

export interface SharedPlan {
  readonly files: readonly { readonly id: string; readonly digest: string }[];
  readonly suites: readonly { readonly name: string; readonly chunkSize: ChunkSize }[];
}

const strings = is.array(is.string);

export const settings = is.object<RunSettings>({
  version: is.oneOf(VERSION),
  options: is.object({ queueTimeoutMs: is.number }),
  coverage: is.optional(
    is.object<CoverageScope>({
      include: strings,
      exclude: strings,
      all: is.boolean,
      driver: is.oneOf('auto', 'ast', 'c8'),
    }),
  ),
  runnerOptions: is.string,
  sources: is.optional(is.string),
});

export const sharedPlan = is.object<SharedPlan>({
  files: is.array(is.object({ id: is.string, digest: is.string })),
  suites: is.array(is.object({ name: is.string, chunkSize: is.either(is.integer(1), is.oneOf('auto')) })),
});

const travels = ({ effects }: Option): boolean => effects.workers === 'imposed' || effects.workers === 'inherited';

function coverageScopeOf({ include, exclude, all, driver }: CoverageScope, rewrite: Rewrite): CoverageScope {
  return { include: include.map(rewrite), exclude: exclude.map(rewrite), all, driver };
}

export function runSettingsOf(
  { config, rows }: Pick<RunContext, 'config' | 'rows'>,
  digests: Pick<RunSettings, 'runnerOptions' | 'sources'>,
): RunSettings {
  const sent = rowsWhere(rows, travels).map(({ as }) => [as, config[as as keyof Config]]);
  const options = { ...Object.fromEntries(sent), queueTimeoutMs: config.queueTimeoutMs };
  const coverage = config.coverage && coverageScopeOf(config.coverage, rootToPlaceholder(config.root));
  return { version: VERSION, options, coverage, ...digests };
}

/** A worker's config with the run's settings applied. `flags` are the names of those on its command line. */
export function withRunSettings(
  own: Config,
  rows: OptionTable,
  settings: RunSettings,
  flags: ReadonlySet<string>,
): Config {
  const { options, coverage } = settings;
  const isReplaced = ({ key, effects: { workers } }: Option & { key: string }): boolean =>
    workers === 'imposed' || workers === 'ignored' || (/^(inherited|typed)$/.test(workers) && !flags.has(flagOf(key)));
  const replaced = rowsWhere(rows, () => true)
    .filter(isReplaced)
    .map((row) => {
      const sent: unknown = travels(row) ? options[row.as as keyof typeof options] : undefined;
      if (sent === undefined) return [row.as, row.default];
      const place = { keys: [], base: own.root, label: () => `The coordinator's ${flagOf(row.key)}` };
      return [row.as, readValue(row.value, row.value.write?.(sent) ?? sent, place)];
    });
  return {
    ...own,
    ...Object.fromEntries(replaced),
    coverage: coverage && { ...coverageScopeOf(coverage, placeholderToRoot(own.root)), perFile: false, thresholds: {} },
  };
}
