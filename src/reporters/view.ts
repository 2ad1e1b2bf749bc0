import { type FileOutcome, type FileResult, fullName, type TestName } from '../core/results.js';
import type { Palette } from './terminal/palette.js';
import { oneLine } from './terminal/safe-text.js';

/** The terminal's abilities, and the folders by which paths are shown. */
export interface View {
  readonly palette: Palette;
  readonly isTerminal: boolean;
  readonly root: string;
  readonly cwd: string;
  /** The width to which lines are wrapped or shortened. */
  readonly columns: number;
  /** A file as the screen names it: from the working folder, so that a click on it opens it. */
  fileName(file: Pick<FileResult, 'id' | 'path' | 'suite'>): string;
}

export type Color = 'green' | 'red' | 'yellow' | 'magenta' | 'cyan' | 'gray';

export interface OutcomeStyle {
  readonly word: string;
  readonly symbol: string;
  readonly dot: string;
  readonly color: Color;
}

export const OUTCOME_STYLES: Readonly<Record<FileOutcome | 'flaky' | 'rerun-alone' | 'cached', OutcomeStyle>> = {
  passed: { word: 'PASS', symbol: '✓', dot: '.', color: 'green' },
  failed: { word: 'FAIL', symbol: '✗', dot: 'F', color: 'red' },
  crashed: { word: 'CRASH', symbol: '✗', dot: 'X', color: 'red' },
  'timed-out': { word: 'TIMEOUT', symbol: '✗', dot: 'T', color: 'red' },
  skipped: { word: 'SKIP', symbol: '○', dot: 'S', color: 'yellow' },
  'not-run': { word: 'NOT RUN', symbol: '-', dot: '-', color: 'gray' },
  flaky: { word: 'FLAKY', symbol: '~', dot: '~', color: 'yellow' },
  'rerun-alone': { word: 'ALONE', symbol: '~', dot: 'A', color: 'yellow' },
  cached: { word: 'CACHED', symbol: '✓', dot: 'c', color: 'cyan' },
};

/** The outcome, or for a pass that is not a plain one, what kind of pass it is. */
export function displayKind(file: FileResult): keyof typeof OUTCOME_STYLES {
  if (file.outcome !== 'passed') return file.outcome;
  if (file.flaky) return 'flaky';
  if (file.rerunAlone) return 'rerun-alone';
  return file.cached ? 'cached' : 'passed';
}

export function badge({ palette }: View, { word, color }: Pick<OutcomeStyle, 'word' | 'color'>): string {
  return palette.isColorSupported ? palette[color](palette.inverse(palette.bold(` ${word} `))) : word;
}

export const testTitle = (name: TestName): string => oneLine(fullName(name));

/** Joins the items that are present with a middle dot. */
export function joinDetails(...items: readonly (string | false | undefined)[]): string {
  return items.filter(Boolean).join(' · ');
}

export function withAside(text: string, aside: string | undefined, palette: Palette): string {
  return aside ? `${text}  ${palette.dim(aside)}` : text;
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

/** Joins the paragraphs that are not empty with a blank line. */
export function joinParagraphs(paragraphs: readonly (readonly string[])[]): string[] {
  return paragraphs.filter((lines) => lines.length > 0).flatMap((lines, i) => (i > 0 ? ['', ...lines] : lines));
}
