/** A text that differs from a source in more than this share of its characters, blanks aside, is not that source. */
const MAX_CHANGED = 0.1;

function matchesAt(source: string, text: string, shift: number): boolean {
  if (shift < 0 || shift + source.length > text.length) return false;
  let changed = 0;
  for (let index = 0; index < source.length; index++) {
    const [original, ran] = [source[index], text[index + shift] as string];
    if (original === ran) continue;
    if (original === '\n' || ran === '\n') return false;
    if (ran.trim()) changed++;
  }
  return changed <= source.length * MAX_CHANGED;
}

/**
 * Where a source starts in the text that ran for it, provided that its characters kept their positions: behind a
 * byte-order mark or a wrapper, with its types blanked out, or with a keyword swapped for one of the same length.
 */
export function findShift(source: string, text: string): number | undefined {
  // A wrapper ends on the source's first line, or on the line before.
  const firstEnd = text.indexOf('\n');
  const shifts = [text.indexOf(source), 0, firstEnd - source.indexOf('\n'), firstEnd + 1];
  return shifts.find((shift) => matchesAt(source, text, shift));
}
