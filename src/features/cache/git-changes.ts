import fs from 'node:fs';
import path from 'node:path';
import type { Change } from '../../core/change.js';
import type { Capture } from '../../core/command.js';
import { UsageError } from '../../core/usage-error.js';

const KINDS: Readonly<Record<string, Change['kind']>> = { A: 'added', D: 'removed' };

/** What differs in the working tree, untracked files too, from the commit where it branched off from `ref`. */
export async function gitChanges(root: string, ref: string, capture: Capture): Promise<Change[]> {
  const git = (cwd: string, ...args: string[]) =>
    capture({ program: 'git', args, cwd, env: { GIT_OPTIONAL_LOCKS: '0' } });
  const [toplevel, commit, base] = await Promise.all([
    git(root, 'rev-parse', '--show-toplevel'),
    git(root, 'rev-parse', '--verify', '--quiet', `${ref}^{commit}`),
    ref === 'HEAD' ? undefined : git(root, 'merge-base', ref, 'HEAD'),
  ]);
  if (toplevel.code !== 0) {
    const cause = toplevel.startError ? 'git is not installed' : toplevel.stderr.trim().split('\n')[0];
    throw new UsageError(`--changed needs a git repository (${cause?.replace(/^fatal: /, '')}).`, {
      hint: '--cache skips what has not changed, and needs no git.',
    });
  }
  if (commit.code !== 0 && ref !== 'HEAD') {
    throw new UsageError(`git knows no commit "${ref}".`, {
      hint: 'Name a branch, tag or commit. A shallow clone may have to fetch it first.',
    });
  }

  const top = fs.realpathSync(toplevel.stdout.replace(/\r?\n$/, ''));
  const fields = async (...args: string[]): Promise<string[]> => {
    const { code, stdout, stderr } = await git(top, ...args);
    if (code !== 0) throw new UsageError(`git ${args[0]} failed: ${stderr.trim().split('\n')[0]}`);
    return stdout.split('\0').slice(0, -1);
  };
  // Before the first commit, everything is new.
  const since = (base?.code === 0 ? base : commit).stdout.trim();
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
