import type { CoverageSettings } from '../protocol.js';

/** The coverage settings among Jest's resolved configs, for the parent. */
export function coverageSettings(globalConfig: object, projects: readonly object[]): CoverageSettings {
  const {
    rootDir,
    collectCoverage,
    collectCoverageFrom = [],
    coverageThreshold,
    coverageReporters,
    coverageDirectory,
  } = globalConfig as CoverageSettings;
  const lists = projects.map((project) => (project as CoverageSettings).coveragePathIgnorePatterns);
  const coveragePathIgnorePatterns = (lists[0] ?? []).filter((pattern) =>
    lists.every((list) => list.includes(pattern)),
  );
  return {
    rootDir,
    collectCoverage,
    collectCoverageFrom,
    coverageThreshold,
    coverageReporters,
    coverageDirectory,
    coveragePathIgnorePatterns,
  };
}
