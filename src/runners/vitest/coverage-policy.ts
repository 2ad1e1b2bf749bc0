// Vitest's coverage settings, read as its own providers read them.
import path from 'node:path';
import { splitExceptions } from '../../config/globs.js';
import { type CoveragePolicy, limitsOf, METRICS, type Threshold } from '../../core/coverage-policy.js';
import type { CoverageSettings } from './protocol.js';

/** The keys of `thresholds` that are no globs. */
const OWN_KEYS: readonly string[] = [...METRICS, '100', 'perFile', 'autoUpdate'];

function thresholdsOf(written: Readonly<Record<string, unknown>>): Threshold[] {
  const read = (fields: Readonly<Record<string, unknown>>, perFile = fields.perFile): Threshold[] => [
    { limits: limitsOf((metric) => (fields[100] === true ? 100 : fields[metric])), perFile: perFile === true },
    // `perFile` may hold limits of its own, beside those for the total.
    ...(perFile && typeof perFile === 'object' ? read({ ...perFile }, true) : []),
  ];
  const byGlob = Object.entries(written).flatMap(([label, value]) => {
    const fields = Object(value) as Readonly<Record<string, unknown>>;
    const perFile = fields.perFile ?? written.perFile === true;
    return OWN_KEYS.includes(label)
      ? []
      : read(fields, perFile).map((each) => ({ ...each, files: { label, globs: [label] } }));
  });
  return [...read(written), ...byGlob];
}

export function coveragePolicy(settings: CoverageSettings): CoveragePolicy {
  const {
    root,
    enabled,
    include = [],
    exclude = [],
    thresholds,
    reporter,
    reportsDirectory,
    skipFull,
    watermarks,
  } = settings;
  const { plain, exceptions } = splitExceptions(include.filter((glob) => glob !== '**'));
  return {
    tool: 'Vitest',
    folder: root,
    isInScript: enabled,
    figures: 'runner',
    sources: { include: plain, exclude: [...exclude, ...exceptions] },
    thresholds: thresholdsOf(thresholds ?? {}),
    reports: reporter.map(([name, options]) => {
      return { name, options: { skipFull, ...options }, folder: path.resolve(root, reportsDirectory) };
    }),
    watermarks,
  };
}
