// Jest's coverage settings, read as its own coverage reporter reads them.
import path from 'node:path';
import { escapeGlob, existingPath, isGlob, splitExceptions } from '../../config/globs.js';
import { type CoveragePolicy, limitsOf, type Threshold } from '../../core/coverage-policy.js';
import { projectPath } from '../../core/paths.js';
import type { CoverageSettings } from './protocol.js';

/** A key of `coverageThreshold` is `global`, the start of a path, or a glob whose files are each checked alone. */
function thresholdOf([label, written]: [string, Readonly<Record<string, unknown>>], folder: string): Threshold {
  const limits = limitsOf((metric) => written[metric]);
  if (label === 'global') return { limits, takesRest: true };
  const name = projectPath(folder, path.resolve(folder, label));
  if (isGlob(label) && !existingPath(label, folder)) {
    return { limits, perFile: true, files: { label, globs: [name], isRequired: true } };
  }
  const start = escapeGlob(name) + (/[\\/]$/.test(label) ? '/' : '');
  return { limits, files: { label, globs: name ? [`${start}*`, `${start}*/**`] : ['**'], isRequired: true } };
}

export function coveragePolicy(settings: CoverageSettings, folder: string): CoveragePolicy {
  const { plain, exceptions } = splitExceptions(settings.collectCoverageFrom);
  const fromFolder = (glob: string): string => path.posix.join(escapeGlob(projectPath(folder, settings.rootDir)), glob);
  const reporters = settings.coverageReporters.length > 0 ? settings.coverageReporters : ['text-summary'];
  return {
    tool: 'Jest',
    folder,
    isInScript: settings.collectCoverage,
    figures: 'runner',
    sources: {
      include: plain.map(fromFolder),
      exclude: exceptions.map(fromFolder),
      excludePaths: settings.coveragePathIgnorePatterns,
      isExact: true,
      countsOutsideFolder: true,
    },
    thresholds: Object.entries(settings.coverageThreshold ?? {}).map((entry) => thresholdOf(entry, folder)),
    reports: reporters.map((reporter) => {
      const [name, options] = typeof reporter === 'string' ? [reporter] : reporter;
      return { name, options, folder: settings.coverageDirectory };
    }),
  };
}
