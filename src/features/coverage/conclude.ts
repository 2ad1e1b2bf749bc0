import path from 'node:path';
import { plural } from '../../core/text.js';
import { assemble, type Covered, toCovered, unloadedTally } from './assemble.js';
import type { Changes } from './changed-lines.js';
import type { Portion } from './partial.js';
import { diffReport } from './reports/diff.js';
import type { Screen } from './reports/istanbul.js';
import type { TestFileOutcome } from './reports/phpunit-xml.js';
import { writeReports } from './reports/write.js';
import type { Settings } from './settings.js';
import type { Sources } from './sources.js';
import { checkThresholds, shortfall } from './thresholds.js';
import { sourcesAmong } from './unloaded.js';

export interface Closing {
  readonly tests: readonly (TestFileOutcome & { readonly ran: boolean })[];
  readonly screen: Screen;
  readonly changes?: Changes;
}

export interface Conclusion {
  readonly text: string;
  readonly problems: readonly string[];
  readonly warnings: readonly string[];
}

function missingArtifacts({ tests }: Closing, total: Portion): string[] {
  const handedOver = new Set(total.tests);
  const missing = [...new Set(tests.filter((test) => test.ran && !handedOver.has(test.path)).map((test) => test.path))];
  if (missing.length === 0) return [];
  return [
    `Coverage is incomplete: ${plural(missing.length, 'test file')} ended without handing it over (${missing.join(', ')}).`,
  ];
}

/** A changed source that no test loads is the least covered of all, with or without `--all`. */
function withUnloaded(
  files: readonly Covered[],
  { changes, tests }: Closing,
  settings: Settings,
  sources: Sources,
): Covered[] {
  const known = new Set([...files.map(({ source }) => source.name), ...tests.map((test) => test.path)]);
  const changed = [...(changes?.keys() ?? [])].map((name) => path.join(settings.root, name));
  const unloaded = [...new Set(sourcesAmong(changed, settings, sources))].flatMap((source) => {
    const tally = known.has(source.name) ? undefined : unloadedTally(source);
    return tally ? [toCovered(source, tally)] : [];
  });
  return [...files, ...unloaded];
}

/** Writes the reports of a run's whole coverage, and judges it. */
export async function conclude(
  total: Portion,
  closing: Closing,
  settings: Settings,
  sources: Sources,
): Promise<Conclusion> {
  const { tests, screen, changes } = closing;
  const files = await assemble(
    total,
    tests.map((test) => test.path),
    settings,
    sources,
  );
  const written = writeReports(files, tests, settings, screen);
  const diff = changes && diffReport(withUnloaded(files, closing, settings, sources), changes, settings.diff ?? 'HEAD');

  const problems = [...total.problems, ...missingArtifacts(closing, total), ...written.problems];
  if (!settings.isShard) {
    const cause = settings.include.length > 0 ? `matches ${settings.include.join(', ')}` : 'counts for coverage';
    if (files.length === 0) problems.push(`There is no coverage: no source that the tests loaded ${cause}.`);
    else problems.push(...checkThresholds(files, settings));
    if (diff) problems.push(...shortfall('changed lines', diff.share, settings.diffLines));
  }
  return { text: written.text + (diff?.text ?? ''), problems, warnings: total.warnings };
}
