// The files of the suites that a run asks for, before filters and pragmas narrow them.
import path from 'node:path';
import type { Config, SuiteConfig } from '../config/config.js';
import { globMatcher } from '../config/globs.js';
import type { Discovery, FoundFile } from '../core/discovery.js';
import { projectPath } from '../core/paths.js';
import { suggest } from '../core/suggest.js';
import { UsageError } from '../core/usage-error.js';

/** The settings that select suites, and the root that paths start from. */
export type SuiteSelection = Pick<Config, 'root' | 'suites' | 'testsuite' | 'excludeTestsuite'>;

export interface DiscoveredSuite {
  readonly suite: SuiteConfig & { readonly script?: unknown; readonly coverageTools?: unknown; readonly job?: unknown };
  /** Suites differ in it where a step of the script, such as a build, runs between them. */
  readonly phase?: number;
  readonly discovery: Discovery;
  /** The project allows this suite to have no files. */
  readonly passesWithNoTests?: boolean;
}

export interface Candidate {
  readonly path: string;
  readonly absolutePath: string;
  readonly from: DiscoveredSuite;
  /** `path` is a command that runs whole. */
  readonly isCommand?: boolean;
}

export function candidate(root: string, absolutePath: string, from: DiscoveredSuite): Candidate {
  // path.relative would be most of the time that planning 10,000 files takes.
  const isBelow = path.sep === '/' && absolutePath[root.length] === '/' && absolutePath.startsWith(root);
  return { path: isBelow ? absolutePath.slice(root.length + 1) : projectPath(root, absolutePath), absolutePath, from };
}

export function checkSuiteNames(config: SuiteSelection, suites: readonly DiscoveredSuite[]): void {
  const names = suites.flatMap(({ suite, discovery }) => [suite.name, ...(discovery.suiteNames ?? [])]);
  const known = [...new Set([...config.suites.map(({ name }) => name), ...names])];
  const unknown = [...config.testsuite, ...config.excludeTestsuite].find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new UsageError(`There is no test suite named "${unknown}".`, { hint: suggest(unknown, known) });
}

export function isAskedFor(config: SuiteSelection, { suite }: DiscoveredSuite, file?: FoundFile): boolean {
  if (config.testsuite.length + config.excludeTestsuite.length === 0) return true;
  const wanted = (name: string): boolean =>
    !config.excludeTestsuite.includes(name) && (config.testsuite.length === 0 || config.testsuite.includes(name));
  if (config.excludeTestsuite.includes(suite.name)) return false;
  if (!file?.suites?.length) return wanted(suite.name);
  return file.suites.some((name) => wanted(name) || (wanted(suite.name) && !config.excludeTestsuite.includes(name)));
}

export function candidatesOf(config: SuiteSelection, from: DiscoveredSuite): Candidate[] {
  const folder = path.resolve(config.root, from.suite.cwd ?? '');
  const isExcluded = globMatcher(from.suite.exclude, folder);
  return from.discovery.files
    .filter((file) => isAskedFor(config, from, file))
    .map(({ absolutePath, command }) =>
      command ? { path: command, absolutePath, from, isCommand: true } : candidate(config.root, absolutePath, from),
    )
    .filter((file) => !isExcluded(from.suite.cwd ? projectPath(folder, file.absolutePath) : file.path));
}
