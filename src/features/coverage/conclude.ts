import path from 'node:path';
import type { FileResult } from '../../core/results.js';
import { plural } from '../../core/text.js';
import { assemble, type CoveredFile, toCoveredFile, unloadedTally } from './assemble.js';
import type { ChangedLines } from './changed-lines.js';
import type { PartialCoverage } from './partial.js';
import { diffReport } from './reports/diff.js';
import type { Screen } from './reports/istanbul.js';
import { writeReports } from './reports/write.js';
import type { Settings } from './settings.js';
import type { Sources } from './sources.js';
import { checkRatio, checkThresholds } from './thresholds.js';
import { sourcesAmong } from './unloaded.js';

export interface FinishedRun {
  readonly tests: readonly (Pick<FileResult, 'path' | 'outcome'> & { readonly ran: boolean })[];
  readonly screen: Screen;
  readonly changes?: ChangedLines;
}

export interface Conclusion {
  readonly text: string;
  readonly problems: readonly string[];
  readonly warnings: readonly string[];
}

function checkComplete({ tests }: FinishedRun, total: PartialCoverage): string[] {
  const delivered = new Set(total.tests);
  const missing = [...new Set(tests.flatMap(({ ran, path }) => (ran && !delivered.has(path) ? path : [])))];
  const files = plural(missing.length, 'test file');
  return missing.length > 0
    ? [`Coverage is incomplete: ${files} ended without handing it over (${missing.join(', ')}).`]
    : [];
}

/** Adds the changed sources that no test loads, which `--diff` lists with or without `--all`. */
function withUnloaded(
  files: readonly CoveredFile[],
  { changes, tests }: FinishedRun,
  settings: Settings,
  sources: Sources,
): CoveredFile[] {
  const known = new Set([...files.map(({ source }) => source.name), ...tests.map((test) => test.path)]);
  const changed = [...(changes?.keys() ?? [])].map((name) => path.join(settings.root, name));
  const unloaded = [...new Set(sourcesAmong(changed, settings, sources))].flatMap((source) => {
    const tally = known.has(source.name) ? undefined : unloadedTally(source);
    return tally ? [toCoveredFile(source, tally)] : [];
  });
  return [...files, ...unloaded];
}

/** Writes the reports of a run's whole coverage, and checks its thresholds. */
export async function conclude(
  total: PartialCoverage,
  run: FinishedRun,
  settings: Settings,
  sources: Sources,
): Promise<Conclusion> {
  const { tests, screen, changes } = run;
  const testPaths = tests.map((test) => test.path);
  const files = await assemble(total, testPaths, settings.folder, sources);
  const written = writeReports(files, tests, settings, screen);
  const diff = changes && diffReport(withUnloaded(files, run, settings, sources), changes, settings.diff ?? 'HEAD');

  const problems = [...total.problems, ...checkComplete(run, total), ...written.problems];
  if (!settings.isShard) {
    const cause = settings.include.length > 0 ? `matches ${settings.include.join(', ')}` : 'counts for coverage';
    if (files.length === 0) problems.push(`There is no coverage: no source that the tests loaded ${cause}.`);
    else problems.push(...checkThresholds(files, settings));
    if (diff) problems.push(...checkRatio('changed lines', diff.ratio, settings.diffLines));
  }
  return { text: written.text + (diff?.text ?? ''), problems, warnings: total.warnings };
}
