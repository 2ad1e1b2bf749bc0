import path from 'node:path';
import type { FileResult } from '../../core/results.js';
import { plural } from '../../core/text.js';
import { assemble, type CoveredFile, combine, toCoveredFile, unloadedTally } from './assemble.js';
import type { ChangedLines } from './changed-lines.js';
import type { PartialCoverage } from './partial.js';
import { diffReport } from './reports/diff.js';
import type { Screen } from './reports/istanbul.js';
import { type Written, writeProjectReports, writeReports } from './reports/write.js';
import type { Settings } from './settings.js';
import type { Sources } from './sources.js';
import { checkGate, checkRatio, ownGate } from './thresholds.js';
import { sourcesAmong } from './unloaded.js';

export interface FinishedRun {
  /** `ran` says that the file's process must have delivered coverage. */
  readonly tests: readonly (Pick<FileResult, 'path' | 'outcome'> & { readonly ran: boolean })[];
  readonly screen: Screen;
  readonly changes?: ChangedLines;
}

export interface Conclusion {
  readonly text: string;
  readonly problems: readonly string[];
  readonly warnings: readonly string[];
}

function checkComplete({ tests }: FinishedRun, parts: readonly PartialCoverage[]): string[] {
  const delivered = new Set(parts.flatMap((part) => part.tests));
  const missing = [...new Set(tests.flatMap(({ ran, path }) => (ran && !delivered.has(path) ? path : [])))];
  const files = plural(missing.length, 'test file');
  return missing.length > 0
    ? [`Coverage is incomplete: ${files} ended without handing it over (${missing.join(', ')}).`]
    : [];
}

/** Adds the changed sources that no test loads, which `--diff` lists with or without `--all`. */
function withUnloaded(
  files: readonly CoveredFile[],
  run: FinishedRun,
  settings: Settings,
  sources: Sources,
): CoveredFile[] {
  const known = new Set([...files.map(({ source }) => source.name), ...run.tests.map((test) => test.path)]);
  const changed = [...(run.changes?.keys() ?? [])].map((name) => path.join(settings.root, name));
  const counted = settings.scopes.flatMap((scope) => sourcesAmong(changed, scope, sources.selectedBy(scope.selection)));
  const unloaded = [...new Set(counted)].flatMap((source) => {
    const tally = known.has(source.name) ? undefined : unloadedTally(source);
    return tally ? [toCoveredFile(source, tally)] : [];
  });
  return [...files, ...unloaded];
}

/** Checks paralane's thresholds on the whole report, and the project's on the files of each one's own scope. */
function checkThresholds(
  files: readonly CoveredFile[],
  byPart: ReadonlyMap<PartialCoverage, CoveredFile[]>,
  settings: Settings,
): string[] {
  if (files.length === 0 && settings.isAskedFor) {
    const cause = settings.include.length > 0 ? `matches ${settings.include.join(', ')}` : 'counts for coverage';
    return [`There is no coverage: no source that the tests loaded ${cause}.`];
  }
  const own = ownGate(settings);
  const ofProject = [...(own && !settings.isWholeScript ? [] : byPart)].flatMap(([{ gates = [], tests }, ofPart]) =>
    tests.length > 0 ? gates.flatMap((gate) => checkGate(ofPart, gate)) : [],
  );
  return [...(own ? checkGate(files, own) : []), ...new Set(ofProject)];
}

/** Writes the reports of a run's whole coverage, and checks its thresholds. */
export async function conclude(
  parts: readonly PartialCoverage[],
  run: FinishedRun,
  settings: Settings,
  sources: Sources,
): Promise<Conclusion> {
  const { tests, screen, changes } = run;
  const testPaths = new Set([...parts.flatMap((part) => part.tests), ...tests.map((test) => test.path)]);
  const byPart = new Map<PartialCoverage, CoveredFile[]>();
  for (const part of parts) byPart.set(part, await assemble(part, testPaths, settings.folder, sources));
  const files = combine([...byPart.values()]);

  const written: Written[] = [];
  for (const [part, ofPart] of settings.isWholeScript && !settings.isShard ? byPart : []) {
    const scope = settings.scopes.find(({ key }) => key === part.scope);
    written.push(writeProjectReports(ofPart, scope?.reports ?? [], screen));
  }
  written.push(writeReports(files, tests, settings, screen));
  const diff = changes && diffReport(withUnloaded(files, run, settings, sources), changes, settings.diff ?? 'HEAD');

  const problems = [
    ...parts.flatMap((part) => part.problems),
    ...checkComplete(run, parts),
    ...written.flatMap((each) => each.problems),
  ];
  if (!settings.isShard) {
    problems.push(...checkThresholds(files, byPart, settings));
    if (diff) problems.push(...checkRatio('changed lines', diff.ratio, settings.diffLines));
  }
  const text = written.map((each) => each.text).join('') + (diff?.text ?? '');
  return { text, problems, warnings: [...new Set(parts.flatMap((part) => part.warnings))] };
}
