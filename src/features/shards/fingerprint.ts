// Tells whether two machines run the same tests on the same code, wherever and however they checked it out.

import fs from 'node:fs';
import path from 'node:path';
import { rowsWhere } from '../../config/option.js';
import type { Capture } from '../../core/command.js';
import { gitFields, runGit } from '../../process/git.js';
import type { RunContext } from '../../run/context.js';
import { hash } from '../../storage/hash.js';
import { keyOf } from './split.js';

const CODE = ['js', 'cjs', 'mjs', 'jsx', 'ts', 'cts', 'mts', 'tsx', 'vue', 'svelte', 'php', 'sh'];

export const digest = (value: unknown): string => hash(JSON.stringify(value), 24);

/** A digest of which files there are, whatever their order. */
export function planDigest(ids: readonly string[]): string {
  return digest(ids.map(keyOf).sort());
}

/** A digest of a file, without line endings and the checkout's own path, which a build may have written into it. */
export function contentDigest(root: string, file: string): string {
  try {
    const bytes = fs.readFileSync(file, 'latin1');
    return digest(bytes.replaceAll('\r\n', '\n').replaceAll(Buffer.from(root).toString('latin1'), ''));
  } catch {
    return '';
  }
}

export function filesDigest(root: string, paths: readonly string[]): string {
  const entries = [...new Set(paths)].map((file) => `${keyOf(file)} ${contentDigest(root, path.join(root, file))}`);
  return digest(entries.sort());
}

/** A digest of the code that git tracks, as it is on disk. Without git, nothing tells code from build output. */
export async function sourcesDigest(root: string, capture: Capture): Promise<string | undefined> {
  const args = ['ls-files', '-z', '--', ...CODE.map((extension) => `*.${extension}`)];
  const paths = gitFields((await runGit(capture, root, ...args)).stdout);
  return paths.length > 0 ? filesDigest(root, paths) : undefined;
}

/** A digest of the options that may name code to run, or that reach the runner unread. */
export function runnerOptionsDigest({ config, rows }: Pick<RunContext, 'config' | 'rows'>): string {
  const args = rowsWhere(rows, ({ effects }) => effects.workers === 'compared').flatMap((row) => {
    const value = config[row.as as keyof typeof config];
    // A runner's own options count only where they are given, so that a new one changes no digest.
    if (row.hidden || row.bare) return value ? `${row.key}=${value}` : [];
    return (value ?? '') as string | string[];
  });
  return digest(args.map((arg) => arg.replaceAll(config.root, '').replaceAll('\\', '/')));
}
