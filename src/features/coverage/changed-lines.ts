import type { Capture } from '../../core/command.js';
import { UsageError } from '../../core/usage-error.js';
import { gitFields, runGit } from '../../process/git.js';

/** The new or changed lines of each file, as ranges of first and last line, by path from the project root. */
export type ChangedLines = ReadonlyMap<string, readonly (readonly [number, number])[]>;

const ESCAPES: Readonly<Record<string, string>> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** Git ends a name that has a space with a tab, and quotes one with odd characters as C does. */
function unquote(name: string): string {
  if (!name.startsWith('"')) return name.replace(/\t$/, '');
  return name
    .slice(1, name.lastIndexOf('"'))
    .replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
}

/** Reads the output of `git diff --unified=0 --no-prefix`. */
export function parseDiff(diff: string): Map<string, [number, number][]> {
  const changes = new Map<string, [number, number][]>();
  for (const section of `\n${diff}`.split('\ndiff --git ').slice(1)) {
    const lines = section.split('\n');
    // An added line may start with pluses too, but the header comes first.
    const name = lines.find((line) => line.startsWith('+++ '))?.slice(4);
    const ranges = lines.flatMap((line): [number, number][] => {
      const [, first, count = '1'] = /^@@ -\S+ \+(\d+)(?:,(\d+))? @@/.exec(line) ?? [];
      return first && count !== '0' ? [[Number(first), Number(first) + Number(count) - 1]] : [];
    });
    if (name && ranges.length > 0) changes.set(unquote(name), ranges);
  }
  return changes;
}

/** The lines that the working tree has changed since it branched from `ref`, and all lines of untracked files. */
export async function findChangedLines(ref: string, root: string, capture: Capture): Promise<ChangedLines> {
  const git = async (...args: string[]): Promise<string> => {
    const { stdout, failure } = await runGit(capture, root, ...args);
    if (failure === undefined) return stdout;
    throw new UsageError(`--diff can't compare with ${ref} (git: ${failure || 'no history in common'}).`, {
      hint: 'It needs git and a commit of this repository. In a shallow clone, fetch the history first.',
    });
  };
  const base = (await git('merge-base', '--end-of-options', ref, 'HEAD')).trim();
  // Without --text, a source with the `-diff` or `binary` attribute would seem to have no changed line.
  const plain = ['--text', '--no-prefix', '--no-color', '--no-ext-diff', '--no-textconv', '--inter-hunk-context=0'];
  const [diff, untracked] = await Promise.all([
    git('diff', '--unified=0', '--relative', '--find-renames', ...plain, base, '--'),
    git('ls-files', '--others', '--exclude-standard', '-z'),
  ]);
  const changes = parseDiff(diff);
  for (const name of gitFields(untracked)) changes.set(name, [[1, Infinity]]);
  return changes;
}
