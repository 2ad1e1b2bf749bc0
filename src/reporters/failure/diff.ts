import { createRequire } from 'node:module';
import type { Palette } from '../terminal/palette.js';
import { visible } from '../terminal/safe-text.js';

const CONTEXT_LINES = 3;
/** A diff takes quadratic time. Past this many edits, both sides are shown whole. */
const MAX_EDITS = 400;
const MAX_LINES = 200;

// Listeners are synchronous, so `import()` won't do, and a run with no failure must not pay for the library.
const library = (): typeof import('diff') => createRequire(import.meta.url)('diff');

function contextLines(lines: readonly string[], isFirst: boolean, isLast: boolean, palette: Palette): string[] {
  const [head, tail] = [isFirst ? 0 : CONTEXT_LINES, isLast ? 0 : CONTEXT_LINES];
  const show = (part: readonly string[]): string[] => part.map((line) => palette.dim(`  ${visible(line)}`));
  const hidden = lines.length - head - tail;
  if (hidden < 2) return show(lines);
  return [...show(lines.slice(0, head)), palette.dim(`  … ${hidden} equal lines`), ...show(lines.slice(head + hidden))];
}

/** Highlights the words that differ between two lines, unless the lines have nothing in common. */
function highlightedPair(expected: string, actual: string, palette: Palette): [string, string] {
  const parts = library().diffWordsWithSpace(expected, actual, { maxEditLength: MAX_EDITS }) ?? [];
  const kept = parts.reduce((sum, part) => sum + (part.added || part.removed ? 0 : part.value.trim().length), 0);
  if (kept === 0 && expected.trim() !== actual.trim()) return [visible(expected), visible(actual)];
  const side = (without: 'added' | 'removed'): string =>
    parts
      .filter((part) => !part[without])
      .map((part) => (part.added || part.removed ? palette.inverse(visible(part.value)) : visible(part.value)))
      .join('');
  return parts.length > 0 ? [side('added'), side('removed')] : [visible(expected), visible(actual)];
}

/** A line diff with the signs and colors of Node's own assertions, as both kinds appear in one run. */
export function diffLines(expected: string, actual: string, palette: Palette): string[] {
  const [wanted, got] = [expected.split('\n'), actual.split('\n')];
  if (wanted.length === 1 && got.length === 1) {
    const [before, after] = highlightedPair(expected, actual, palette);
    return [palette.red(`- expected  ${before}`), palette.green(`+ actual    ${after}`)];
  }
  const changes = library().diffArrays(wanted, got, { maxEditLength: MAX_EDITS }) ?? [
    { value: wanted, added: false, removed: true },
    { value: got, added: true, removed: false },
  ];
  const minus = (line: string): string => palette.red(`- ${line}`);
  const plus = (line: string): string => palette.green(`+ ${line}`);
  const limited = (lines: string[], hidden = lines.length - MAX_LINES): string[] =>
    hidden > 0 ? [...lines.slice(0, MAX_LINES), palette.dim(`  … ${hidden} more lines`)] : lines;

  const body: string[] = [];
  for (let i = 0; i < changes.length; i++) {
    const [change, next] = [changes[i] as (typeof changes)[number], changes[i + 1]];
    if (change.removed && next?.added && change.value.length === 1 && next.value.length === 1) {
      const [before, after] = highlightedPair(change.value.join(''), next.value.join(''), palette);
      body.push(minus(before), plus(after));
      i++;
    } else if (change.added || change.removed) {
      body.push(...limited(change.value.map((line) => (change.added ? plus : minus)(visible(line)))));
    } else {
      body.push(...contextLines(change.value, i === 0, !next, palette));
    }
  }
  return [`${palette.green('+ actual')} ${palette.red('- expected')}`, '', ...body];
}
