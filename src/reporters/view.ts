import { type FileOutcome, type FileResult, fullName, type TestName } from '../core/results.js';
import type { Palette } from './terminal/palette.js';
import { oneLine } from './terminal/safe-text.js';

/** How and from where the user looks at a run. */
export interface View {
  readonly palette: Palette;
  readonly isTerminal: boolean;
  readonly root: string;
  readonly cwd: string;
  /** Where a line may be shortened, it keeps within these. */
  readonly columns: number;
  /** A file as the screen names it: from the working folder, so that a click on it opens it. */
  fileName(file: Pick<FileResult, 'id' | 'path' | 'suite'>): string;
}

export type Color = 'green' | 'red' | 'yellow' | 'magenta' | 'cyan' | 'gray';

export interface Look {
  readonly word: string;
  readonly symbol: string;
  readonly dot: string;
  readonly color: Color;
}

export const LOOKS: Readonly<Record<FileOutcome | 'flaky' | 'rerun-alone' | 'cached', Look>> = {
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
export function kindOf(file: FileResult): keyof typeof LOOKS {
  if (file.outcome !== 'passed') return file.outcome;
  if (file.flaky) return 'flaky';
  if (file.rerunAlone) return 'rerun-alone';
  return file.cached ? 'cached' : 'passed';
}

export function badge({ palette }: View, { word, color }: Pick<Look, 'word' | 'color'>): string {
  return palette.isColorSupported ? palette[color](palette.inverse(palette.bold(` ${word} `))) : word;
}

export function testTitle(name: TestName): string {
  return oneLine(fullName(name));
}

/** Items joined by a middle dot, less those that are absent. */
export function details(...items: readonly (string | false | undefined)[]): string {
  return items.filter(Boolean).join(' · ');
}

export function withAside(text: string, aside: string | undefined, palette: Palette): string {
  return aside ? `${text}  ${palette.dim(aside)}` : text;
}

export function indent(lines: readonly string[], by = '  '): string[] {
  return lines.map((line) => line && by + line);
}

/** Paragraphs with a blank line between each two, less those that are empty. */
export function spaced(paragraphs: readonly (readonly string[])[]): string[] {
  return paragraphs.filter((lines) => lines.length > 0).flatMap((lines, i) => (i > 0 ? ['', ...lines] : lines));
}
