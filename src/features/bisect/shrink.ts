/**
 * Narrows `suspects`, which together cause the failure, to those that it needs, in their order. One polluter takes
 * about two trials for each halving. If the failure needs a file from each half, both halves are narrowed.
 */
export async function shrink<Item>(
  suspects: readonly Item[],
  causesFailure: (items: readonly Item[]) => Promise<boolean>,
): Promise<readonly Item[]> {
  if (suspects.length <= 1) return suspects;
  const middle = suspects.length >> 1;
  const [early, late] = [suspects.slice(0, middle), suspects.slice(middle)];
  if (await causesFailure(late)) return shrink(late, causesFailure);
  if (await causesFailure(early)) return shrink(early, causesFailure);
  const neededEarly = await shrink(early, (items) => causesFailure([...items, ...late]));
  return [...neededEarly, ...(await shrink(late, (items) => causesFailure([...neededEarly, ...items])))];
}
