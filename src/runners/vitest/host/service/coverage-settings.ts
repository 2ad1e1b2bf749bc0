import type { CoverageSettings } from '../../protocol.js';
import type { Vitest } from './api.js';

/** The two options that paralane overrides as it opens Vitest. */
type Overridden = Partial<Pick<CoverageSettings, 'enabled' | 'reportsDirectory'>>;

/**
 * Returns Vite options with a plugin that sees the project's config before anything is laid over it, and a function
 * that gives the project's coverage settings. `given` are those of the script's command line.
 */
export function watchCoverageSettings(
  given: Overridden = {},
): [viteOptions: object, read: (vitest: Vitest) => CoverageSettings] {
  let own: Overridden | undefined;
  const handler = (config: { test?: { coverage?: Overridden } }): void => {
    own ??= { ...config.test?.coverage, ...given };
  };
  const read = (vitest: Vitest): CoverageSettings => {
    const { include, exclude, thresholds, reporter, skipFull, watermarks } = vitest.config
      .coverage as unknown as CoverageSettings;
    const { enabled = false, reportsDirectory = 'coverage' } = own ?? given;
    return {
      root: vitest.config.root,
      enabled,
      reportsDirectory,
      include,
      exclude,
      thresholds,
      reporter,
      skipFull,
      watermarks,
    };
  };
  return [
    { plugins: [{ name: 'paralane:coverage-settings', enforce: 'pre', config: { order: 'pre', handler } }] },
    read,
  ];
}
