import type { Config } from '../../config/config.js';
import { candidate, type DiscoveredSuite } from '../../plan/candidates.js';
import { readHead } from '../../plan/file-head.js';
import { parsePragmas } from '../../plan/pragmas.js';
import { findUnmet } from './unmet.js';

/** For an adapter that would load files outside the plan: those of them whose requirements are unmet. */
export async function unmetAmong(
  config: Pick<Config, 'root' | 'unmet'>,
  from: DiscoveredSuite,
  paths: readonly string[],
): Promise<string[]> {
  const files = paths.map((absolutePath) => {
    const file = candidate(config.root, absolutePath, from);
    const { requirements } = parsePragmas(readHead(absolutePath).comments, file.path);
    return { ...file, id: absolutePath, requirements };
  });
  return [...(await findUnmet(config, files)).keys()];
}
