import { type FileResult, isFailure } from '../../core/results.js';
import type { History, TestFile } from '../../core/test-file.js';
import { shrink } from './shrink.js';

/** Runs these files in order, and then the victim. Gives the victim's result. */
export type Trial = (before: readonly TestFile[]) => Promise<FileResult>;

export type Finding =
  | { readonly kind: 'found'; readonly culprits: readonly TestFile[]; readonly failure: FileResult }
  | { readonly kind: 'fails-alone'; readonly failure: FileResult }
  /** Some file left traces outside its process, and now the victim fails whatever runs before it. */
  | { readonly kind: 'spoiled'; readonly suspects: readonly TestFile[] }
  | { readonly kind: 'never-fails' };

/** The files that ran before the victim in the last process that it shared. */
export function ranBefore(victim: TestFile, others: readonly TestFile[], history: History): TestFile[] {
  const chunk = history.get(victim.id)?.chunk;
  const placeOf = ({ id }: TestFile): number => {
    const other = history.get(id)?.chunk;
    return other && other.process === chunk?.process && other.position < chunk.position ? other.position : -1;
  };
  return others.filter((file) => placeOf(file) >= 0).sort((a, b) => placeOf(a) - placeOf(b));
}

export async function findCulprits(
  suspects: { readonly likely: readonly TestFile[]; readonly all: readonly TestFile[] },
  trial: Trial,
): Promise<Finding> {
  let failure = await trial([]);
  if (isFailure(failure.outcome)) return { kind: 'fails-alone', failure };
  const harms = async (before: readonly TestFile[]): Promise<boolean> => {
    const result = await trial(before);
    if (isFailure(result.outcome)) failure = result;
    return isFailure(result.outcome);
  };
  // A later file may undo the harm, or take the process with it, so each gets a turn by itself in the end.
  const singles = suspects.all.length > 1 ? suspects.all.map((file) => [file]) : [];
  for (const group of [suspects.likely, suspects.all, ...singles]) {
    if (group.length === 0 || !(await harms(group))) continue;
    if (await harms([])) return { kind: 'spoiled', suspects: group };
    return { kind: 'found', culprits: await shrink(group, harms), failure };
  }
  return { kind: 'never-fails' };
}
