/** More changed characters than this share, blanks aside, make a text another one. */
const MOST_CHANGED = 0.1;

function liesAt(source: string, text: string, shift: number): boolean {
  if (shift < 0 || shift + source.length > text.length) return false;
  let changed = 0;
  for (let index = 0; index < source.length; index++) {
    const [original, ran] = [source[index], text[index + shift] as string];
    if (original === ran) continue;
    if (original === '\n' || ran === '\n') return false;
    if (ran.trim()) changed++;
  }
  return changed <= source.length * MOST_CHANGED;
}

/**
 * Where a source starts in the text that ran for it, if all else kept its place: behind a byte-order mark or a
 * wrapper, with its types blanked out, or with a keyword swapped for one as long.
 */
export function findShift(source: string, text: string): number | undefined {
  const shifts = [text.indexOf(source), 0, text.indexOf('\n') - source.indexOf('\n')];
  return shifts.find((shift) => liesAt(source, text, shift));
}
