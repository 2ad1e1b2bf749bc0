import fs from 'node:fs';
import path from 'node:path';
import type { Change } from '../../core/change.js';
import type { Capture } from '../../core/command.js';
import { UsageError } from '../../core/usage-error.js';
import { gitFields, runGit } from '../../process/git.js';

const KINDS: Readonly<Record<string, Change['kind']>> = { A: 'added', D: 'removed' };

/** The last of these overrules any setting that hides a submodule's changes. */
const DIFF_OPTIONS = ['--name-status', '--no-renames', '--no-ext-diff', '-z', '--ignore-submodules=none'];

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

  const top = fs.realpathSync.native(toplevel.stdout.replace(/\r?\n$/, ''));
  return changesIn(top, (base?.stdout || commit.stdout).trim(), capture);
}

/** The paths of the submodules that are checked out in a repository, from its top. */
async function submodulesOf(top: string, capture: Capture): Promise<string[]> {
  if (!fs.existsSync(path.join(top, '.gitmodules'))) return [];
  const { stdout } = await runGit(capture, top, 'config', '-z', '--file=.gitmodules', '--get-regexp', '\\.path$');
  const paths = gitFields(stdout).map((entry) => entry.slice(entry.indexOf('\n') + 1));
  return paths.filter((name) => path.resolve(top, name) !== top && fs.existsSync(path.join(top, name, '.git')));
}

/** The changes of one repository since a commit. With no commit, as before the first, everything is new. */
async function changesIn(top: string, since: string, capture: Capture): Promise<Change[]> {
  const fields = async (...args: string[]): Promise<string[]> => {
    const { stdout, failure } = await runGit(capture, top, ...args);
    if (failure !== undefined) throw new UsageError(`git ${args[0]} failed: ${failure}`);
    return gitFields(stdout);
  };
  const [differences, added, submodules] = await Promise.all([
    since ? fields('diff', ...DIFF_OPTIONS, since, '--') : [],
    fields('ls-files', '-z', '--others', '--exclude-standard', ...(since ? [] : ['--cached'])),
    submodulesOf(top, capture),
  ]);
  const changes = new Map(added.map((name): [string, Change['kind']] => [name, 'added']));
  for (let at = 0; at < differences.length; at += 2) {
    const [status = '', name = ''] = differences.slice(at, at + 2);
    changes.set(name, KINDS[status] ?? 'changed');
  }
  // Git names only the submodule, whatever has changed in it.
  const inner = await Promise.all(
    submodules.map(async (name) => {
      const folder = path.resolve(top, name);
      const pinned = since && (await runGit(capture, top, 'rev-parse', `${since}:${name}`)).stdout.trim();
      const isFetched = pinned && (await runGit(capture, folder, 'cat-file', '-e', pinned)).failure === undefined;
      changes.delete(name);
      return changesIn(folder, isFetched ? pinned : '', capture);
    }),
  );
  return [...[...changes].map(([name, kind]) => ({ path: path.resolve(top, name), kind })), ...inner.flat()];
}
