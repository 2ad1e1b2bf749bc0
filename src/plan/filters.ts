// The positional arguments: each is an existing file or folder, or else part of a path.
import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../config/config.js';
import { globMatcher } from '../config/globs.js';
import { projectPath } from '../core/paths.js';
import { UsageError } from '../core/usage-error.js';
import { type Candidate, candidate, type DiscoveredSuite, isAskedFor, type SuiteSelection } from './candidates.js';

type Candidates = readonly Candidate[];
type Settings = SuiteSelection & Pick<Config, 'cwd' | 'filters'>;

const caseFolded = (text: string): string => text.normalize().toLowerCase();

function commonPrefixLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/** A file that discovery missed joins the suite that could run it and whose own files share the longest path with it. */
function assignToSuite(config: Settings, suites: readonly DiscoveredSuite[], file: string): Candidate[] {
  const accepting = suites.filter(({ discovery }) => discovery.accepts(file));
  if (accepting.length === 0) {
    throw new UsageError(`No suite can run ${projectPath(config.root, file)}.`, {
      hint: 'Name a test file, or choose its runner with --runner.',
    });
  }
  const nearness = ({ discovery }: DiscoveredSuite): number =>
    discovery.files.reduce((most, { absolutePath }) => Math.max(most, commonPrefixLength(absolutePath, file)), 0);
  const [nearest] = accepting
    .filter((from) =>
      [undefined, { absolutePath: file, suites: from.discovery.suiteNames }].some((as) => isAskedFor(config, from, as)),
    )
    .sort((a, b) => nearness(b) - nearness(a));
  return nearest ? [candidate(config.root, file, nearest)] : [];
}

function matching(all: Candidates, filter: string, config: Settings): Candidates {
  const slashed = filter.replaceAll(path.sep, '/');
  const part = caseFolded(slashed.replace(/^\.\//, ''));
  const found = all.filter((file) => caseFolded(file.path).includes(part));
  if (found.length > 0 || !filter.includes('*')) return found;
  // A glob arrives unexpanded where it was quoted, and always on Windows.
  const matches = globMatcher([filter, path.resolve(config.cwd, filter)], config.root);
  return all.filter((file) => matches(file.path));
}

/** Reads `FILE:LINE`, or the `FILE:LINE:COLUMN` of a stack trace, where that file exists. */
export function readLineFilter(filter: string, cwd: string): { file: string; line: number } | undefined {
  const [, name, line] = /^(.+?):(\d+)(?::\d+)?$/.exec(filter) ?? [];
  if (!name || fs.existsSync(path.resolve(cwd, filter))) return undefined;
  const file = path.resolve(cwd, name);
  return fs.existsSync(file) && fs.statSync(file).isFile() ? { file, line: Number(line) } : undefined;
}

/** What each filter selects, in the order of the filters. */
export function applyFilters(config: Settings, suites: readonly DiscoveredSuite[], all: Candidates): Candidates[] {
  const byPath = new Map<string, Candidate[]>();
  for (const file of all) byPath.set(file.absolutePath, [...(byPath.get(file.absolutePath) ?? []), file]);

  const belongsElsewhere = (file: string): boolean =>
    suites.some((from) =>
      from.discovery.files.some((each) => each.absolutePath === file && !isAskedFor(config, from, each)),
    );

  return config.filters.map((filter) => {
    const typed = readLineFilter(filter, config.cwd)?.file ?? path.resolve(config.cwd, filter);
    const commands = all.filter((file) => file.isCommand && path.resolve(config.root, file.path) === typed);
    if (commands.length > 0) return commands;
    if (!fs.existsSync(typed)) return matching(all, filter, config);
    const real = fs.realpathSync.native(typed);
    if (fs.statSync(real).isDirectory()) {
      const folders = [typed, real].map((folder) => path.join(folder, path.sep));
      return all.filter(({ absolutePath }) => folders.some((folder) => absolutePath.startsWith(folder)));
    }
    return byPath.get(typed) ?? byPath.get(real) ?? (belongsElsewhere(real) ? [] : assignToSuite(config, suites, real));
  });
}
