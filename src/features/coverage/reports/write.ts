import { createRequire } from 'node:module';
import path from 'node:path';
import { messageOf } from '../../../core/usage-error.js';
import { writeAtomically } from '../../../storage/atomic-write.js';
import type { CoveredFile } from '../assemble.js';
import type { Scope } from '../scope.js';
import type { Settings } from '../settings.js';
import { cloverReport } from './clover.js';
import { coberturaReport } from './cobertura.js';
import { crap4jReport } from './crap4j.js';
import { IstanbulReports, SCREEN, type Screen } from './istanbul.js';
import { phpunitXmlReport, type TestFileOutcome } from './phpunit-xml.js';

/** A report's content: the text of one file, or the files of a folder by their paths in it. */
type Content = string | Iterable<readonly [string, string | Uint8Array]>;

/** What belongs on screen, and a sentence for each report that failed. */
export interface Written {
  readonly text: string;
  readonly problems: readonly string[];
}

/** Writes each format that is asked for, and returns what belongs on screen. A format that fails stops no other. */
export function writeReports(
  files: readonly CoveredFile[],
  tests: readonly TestFileOutcome[],
  settings: Settings,
  screen: Screen,
): Written {
  const istanbul = new IstanbulReports(files, settings.watermarks);
  const options = { projectRoot: settings.root, skipFull: settings.skipFull };
  const formats = {
    html: () => istanbul.html(),
    lcov: () => istanbul.single('lcovonly', options),
    raw: () => istanbul.single('json', options),
    clover: () => cloverReport(files),
    cobertura: () => coberturaReport(files, settings.root),
    crap4j: () => crap4jReport(files, settings.root),
    xml: () => phpunitXmlReport(files, tests, settings.root),
    text: (shown) => istanbul.single('text', options, shown),
    textSummary: (shown) => istanbul.single('text-summary', options, shown),
  } satisfies Record<string, (shown?: Screen) => Content>;

  let text = '';
  const problems: string[] = [];
  for (const [format, render] of Object.entries<(shown?: Screen) => Content>(formats)) {
    const target = settings[format as keyof typeof formats];
    try {
      if (target === true) text += files.length > 0 ? render(screen) : '';
      if (typeof target !== 'string') continue;
      const content = render();
      if (typeof content === 'string') writeAtomically(target, content);
      else for (const [name, page] of content) writeAtomically(path.join(target, name), page);
    } catch (error) {
      problems.push(`The ${format} report could not be written: ${messageOf(error)}.`);
    }
  }
  return { text, problems };
}

/** A reporter that istanbul-reports lacks is a module of the project's. */
function locateReporter(name: string, folder: string): string {
  try {
    createRequire(import.meta.url).resolve(`istanbul-reports/lib/${name}/index.js`);
    return name;
  } catch {
    return createRequire(path.join(folder, 'package.json')).resolve(name);
  }
}

/** Writes the reports that the project's own tool would, where that would write them. */
export function writeProjectReports(files: readonly CoveredFile[], reports: Scope['reports'], screen: Screen): Written {
  let text = '';
  const problems: string[] = [];
  for (const { name, folder, options, projectRoot, watermarks } of reports) {
    try {
      const istanbul = new IstanbulReports(files, watermarks);
      for (const [page, content] of istanbul.named(
        locateReporter(name, projectRoot),
        { projectRoot, ...options },
        screen,
      )) {
        if (page === SCREEN) text += content;
        else writeAtomically(path.resolve(folder, page), content);
      }
    } catch (error) {
      problems.push(
        `The project's coverage report "${name}" could not be written: ${messageOf(error).split('\n')[0]}.`,
      );
    }
  }
  return { text, problems };
}
