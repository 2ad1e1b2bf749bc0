import { type FileResult, isFailure } from '../../core/results.js';
import type { History, TestFile } from '../../core/test-file.js';
import { shrink } from './shrink.js';

/** Runs `before` in order and then the victim, the file that fails, and resolves to the victim's result. */
export type Trial = (before: readonly TestFile[]) => Promise<FileResult>;

export type BisectResult =
  | { readonly kind: 'found'; readonly polluters: readonly TestFile[]; readonly failure: FileResult }
  | { readonly kind: 'fails-alone'; readonly failure: FileResult }
  /** A suspect changed state outside its process, and now the victim fails whatever runs before it. */
  | { readonly kind: 'external-state'; readonly suspects: readonly TestFile[] }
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

export async function findPolluters(
  suspects: { readonly likely: readonly TestFile[]; readonly all: readonly TestFile[] },
  trial: Trial,
): Promise<BisectResult> {
  let failure = await trial([]);
  if (isFailure(failure.outcome)) return { kind: 'fails-alone', failure };
  const causesFailure = async (before: readonly TestFile[]): Promise<boolean> => {
    const result = await trial(before);
    if (isFailure(result.outcome)) failure = result;
    return isFailure(result.outcome);
  };
  // A later file may undo the pollution or end the process, so as a last resort each suspect is tried alone.
  const singles = suspects.all.length > 1 ? suspects.all.map((file) => [file]) : [];
  for (const group of [suspects.likely, suspects.all, ...singles]) {
    if (group.length === 0 || !(await causesFailure(group))) continue;
    if (await causesFailure([])) return { kind: 'external-state', suspects: group };
    return { kind: 'found', polluters: await shrink(group, causesFailure), failure };
  }
  return { kind: 'never-fails' };
}
