import path from 'node:path';
import { messageOf } from '../../../core/usage-error.js';
import { writeAtomically } from '../../../storage/atomic-write.js';
import type { CoveredFile } from '../assemble.js';
import type { Settings } from '../settings.js';
import { cloverReport } from './clover.js';
import { coberturaReport } from './cobertura.js';
import { crap4jReport } from './crap4j.js';
import { IstanbulReports, type Screen } from './istanbul.js';
import { phpunitXmlReport, type TestFileOutcome } from './phpunit-xml.js';

/** A report's content: the text of one file, or the files of a folder by their paths in it. */
type Content = string | Iterable<readonly [string, string | Uint8Array]>;

/** Writes each format that is asked for, and returns what belongs on screen. A format that fails stops no other. */
export function writeReports(
  files: readonly CoveredFile[],
  tests: readonly TestFileOutcome[],
  settings: Settings,
  screen: Screen,
): { text: string; problems: string[] } {
  const istanbul = new IstanbulReports(files, settings);
  const formats = {
    html: () => istanbul.html(),
    lcov: () => istanbul.single('lcovonly'),
    raw: () => istanbul.single('json'),
    clover: () => cloverReport(files),
    cobertura: () => coberturaReport(files, settings.root),
    crap4j: () => crap4jReport(files, settings.root),
    xml: () => phpunitXmlReport(files, tests, settings.root),
    text: (shown) => istanbul.single('text', shown),
    textSummary: (shown) => istanbul.single('text-summary', shown),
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
