import fs from 'node:fs';
import path from 'node:path';
import type { Change } from '../../core/change.js';
import type { Capture } from '../../core/command.js';
import { UsageError } from '../../core/usage-error.js';
import { gitFields, runGit } from '../../process/git.js';

const KINDS: Readonly<Record<string, Change['kind']>> = { A: 'added', D: 'removed' };

/** What differs in the working tree, untracked files too, from the commit where it branched off from `ref`. */
export async function gitChanges(root: string, ref: string, capture: Capture): Promise<Change[]> {
  const [toplevel, commit, base] = await Promise.all([
    runGit(capture, root, 'rev-parse', '--show-toplevel'),
    runGit(capture, root, 'rev-parse', '--verify', '--quiet', `${ref}^{commit}`),
    ref === 'HEAD' ? undefined : runGit(capture, root, 'merge-base', ref, 'HEAD'),
  ]);
  if (toplevel.failure !== undefined) {
    throw new UsageError(`--changed needs a git repository (${toplevel.failure}).`, {
      hint: '--cache skips what has not changed, and needs no git.',
    });
  }
  if (commit.failure !== undefined && ref !== 'HEAD') {
    throw new UsageError(`git knows no commit "${ref}".`, {
      hint: 'Name a branch, tag or commit. A shallow clone may have to fetch it first.',
    });
  }

  const top = fs.realpathSync(toplevel.stdout.replace(/\r?\n$/, ''));
  const fields = async (...args: string[]): Promise<string[]> => {
    const { stdout, failure } = await runGit(capture, top, ...args);
    if (failure !== undefined) throw new UsageError(`git ${args[0]} failed: ${failure}`);
    return gitFields(stdout);
  };
  // Before the first commit, everything is new.
  const since = (base?.stdout || commit.stdout).trim();
  const [differences, added] = await Promise.all([
    since ? fields('diff', '--name-status', '--no-renames', '--no-ext-diff', '-z', since, '--') : [],
    fields('ls-files', '-z', '--others', '--exclude-standard', ...(since ? [] : ['--cached'])),
  ]);
  const changes = added.map((name): Change => ({ path: path.resolve(top, name), kind: 'added' }));
  for (let at = 0; at < differences.length; at += 2) {
    const [status = '', name = ''] = differences.slice(at, at + 2);
    changes.push({ path: path.resolve(top, name), kind: KINDS[status] ?? 'changed' });
  }
  return changes;
}
