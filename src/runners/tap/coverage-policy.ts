// node-tap's coverage settings. Before version 18 it starts nyc, and since then it reports through c8.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { escapeGlob } from '../../config/globs.js';
import {
  type CoveragePolicy,
  type EmbeddedTool,
  limitsOf,
  METRICS,
  type SourceChoice,
} from '../../core/coverage-policy.js';
import { projectPath } from '../../core/paths.js';
import { messageOf, UsageError } from '../../core/usage-error.js';
import type { InstalledPackage } from '../installed.js';
import type { SplitArgs } from './producer.js';

export interface TapOptions {
  readonly given: SplitArgs['options'];
  readonly config: Readonly<Record<string, unknown>>;
}

/** What node-tap has nyc leave out, besides the test files. */
const NYC_EXCLUDE = [
  'coverage/**',
  'packages/*/test/**',
  'test/**',
  'test{,-*}.js',
  '**/*{.,-}test.js',
  '**/__tests__/**',
];
const ALIASES: Readonly<Record<string, string>> = { cov: 'coverage', M: 'coverage-map' };

/** Each key's values: those of the command line, or else that of the config. A switch is `true` or `false`. */
function readerOf({ given, config }: TapOptions): (key: string) => string[] {
  const typed = given.map(([flag, value = 'true']) => {
    const [, no, name = ''] = /^--?(no-)?(.*)$/.exec(flag) ?? [];
    return [ALIASES[name] ?? name, no ? 'false' : value] as const;
  });
  return (key) => {
    const values = typed.flatMap(([name, value]) => (name === key ? value : []));
    if (values.length > 0) return values;
    return config[`no-${key}`] === true ? ['false'] : [config[key] ?? []].flat().map(String);
  };
}

async function loadCoverageMap(name: string | undefined, folder: string): Promise<SourceChoice['coveredBy']> {
  if (!name || name === 'false') return undefined;
  try {
    const { default: map } = await import(pathToFileURL(path.resolve(folder, name)).href);
    if (typeof map !== 'function') throw new Error('it exports no function');
    return (testFile) => {
      const globs = map(projectPath(folder, testFile));
      return globs ? [globs].flat() : null;
    };
  } catch (cause) {
    throw new UsageError(`node-tap's coverage map ${name} can't be used: ${messageOf(cause)}`, {
      hint: 'Mend it.',
      cause,
    });
  }
}

export async function coveragePolicy(
  options: TapOptions,
  tap: InstalledPackage,
  folder: string,
  testFiles: readonly string[],
): Promise<CoveragePolicy | EmbeddedTool> {
  const list = readerOf(options);
  const isOn = (key: string, byDefault = false): boolean => (list(key).at(-1) ?? String(byDefault)) === 'true';
  const notSources = [
    ...testFiles.map((file) => escapeGlob(projectPath(folder, file))),
    ...list('before'),
    ...list('after'),
  ];
  const coveredBy = await loadCoverageMap(list('coverage-map').at(-1), folder);
  const reporters = list('coverage-report');

  if (tap.major < 18) {
    const hasLimit = isOn('100') || METRICS.some((metric) => list(metric).length > 0);
    const isChecked = isOn('check-coverage', tap.major >= 15 || hasLimit);
    const isInScript = isOn('coverage', tap.major >= 13 || hasLimit || reporters.length > 0);
    const byDefault = tap.major >= 15 || isOn('100') ? 100 : 0;
    const args = [
      ...[...NYC_EXCLUDE, ...notSources].map((glob) => `--exclude=${glob}`),
      ...METRICS.map((metric) => `--${metric}=${list(metric).at(-1) ?? byDefault}`),
      ...reporters.map((name) => (name === 'false' ? '--silent' : `--reporter=${name === 'html' ? 'lcov' : name}`)),
      ...(coveredBy ? ['--no-exclude-after-remap'] : []),
      ...list('nyc-arg'),
      ...(isChecked && isInScript ? ['--check-coverage'] : []),
    ];
    return { program: 'nyc', args, owner: { name: 'tap', folder: tap.folder }, isInScript, coveredBy };
  }

  const isInScript = !isOn('disable-coverage');
  const isChecked = isInScript && !isOn('allow-incomplete-coverage');
  const skipFull = !isOn('show-full-coverage');
  return {
    tool: 'tap',
    folder,
    isInScript,
    figures: 'c8',
    sources: { include: [], alsoExclude: [...notSources, ...list('coverage-exclude')], matches: 'script', coveredBy },
    thresholds: isChecked ? [{ limits: limitsOf((metric) => list(metric).at(-1) ?? 100) }] : [],
    failsIfEmpty: isInScript && !isOn('allow-empty-coverage'),
    reports: (reporters.length > 0 ? reporters : ['text']).map((name) => ({
      name,
      folder: '.tap/report',
      options: { skipFull },
    })),
  };
}
