/** How many letters must be added, dropped, changed or swapped to make one word of the other. */
function editDistance(a: string, b: string): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? beforeLast[j - 2] : undefined;
      const changed = (last[j - 1] ?? 0) + Number(a[i - 1] !== b[j - 1]);
      row[j] = Math.min((last[j] ?? 0) + 1, (row[j - 1] ?? 0) + 1, changed, (swapped ?? Infinity) + 1);
    }
    [beforeLast, last] = [last, row];
  }
  return last[b.length] ?? 0;
}

/** The known word that a misspelt one most likely stands for. Case, dashes and underscores don't count. */
export function closest(word: string, known: Iterable<string>): string | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, '');
  const typed = plain(word);
  let best: string | undefined;
  let limit = typed.length > 4 ? 2 : 1;
  for (const candidate of known) {
    const other = plain(candidate);
    if (Math.abs(other.length - typed.length) > limit) continue;
    const distance = editDistance(typed, other);
    if (distance <= limit) [best, limit] = [candidate, distance - 1];
  }
  return best;
}

/** A hint for a word that is none of the known ones. */
export function suggest(word: string, known: readonly string[]): string {
  const near = closest(word, known);
  return near ? `Did you mean "${near}"?` : `Choose from: ${known.join(', ')}.`;
}
