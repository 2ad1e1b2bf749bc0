/**
 * Narrows down `suspects`, which together do the harm, to those that it needs, in their order. One culprit takes
 * about two trials for each halving; where the harm needs a file from each half, both halves are narrowed.
 */
export async function shrink<Item>(
  suspects: readonly Item[],
  harms: (items: readonly Item[]) => Promise<boolean>,
): Promise<readonly Item[]> {
  if (suspects.length <= 1) return suspects;
  const middle = suspects.length >> 1;
  const [early, late] = [suspects.slice(0, middle), suspects.slice(middle)];
  if (await harms(late)) return shrink(late, harms);
  if (await harms(early)) return shrink(early, harms);
  const neededEarly = await shrink(early, (items) => harms([...items, ...late]));
  return [...neededEarly, ...(await shrink(late, (items) => harms([...neededEarly, ...items])))];
}
