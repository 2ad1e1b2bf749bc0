// Says which step left a plan empty.
import type { Config } from '../config/config.js';
import { suggest } from '../core/suggest.js';
import { plural } from '../core/text.js';
import { UsageError } from '../core/usage-error.js';
import type { DiscoveredSuite } from './candidates.js';

/** How many files were left after each step, and the groups of the files that reached the group filter. */
export interface FilesLeft {
  readonly discovered: number;
  readonly filtered: number;
  readonly suffixed: number;
  readonly groups: readonly string[];
}

const quoted = (names: readonly string[]): string => names.map((name) => `"${name}"`).join(' or ');

type Settings = Pick<Config, 'root' | 'filters' | 'testsuite' | 'testSuffix' | 'group' | 'excludeGroup'>;

export function noTestsError(config: Settings, suites: readonly DiscoveredSuite[], left: FilesLeft): UsageError {
  const list = `paralane list shows the ${plural(left.discovered, 'file')} to choose from.`;
  if (config.filters.length > 0 && left.filtered === 0) {
    const within = config.testsuite.length > 0 ? ` in the suite ${quoted(config.testsuite)}` : '';
    return new UsageError(`No test file${within} matches ${quoted(config.filters)}.`, {
      hint: `A filter is a file, a folder or part of a path, and -t selects tests by name. ${list}`,
    });
  }
  if (left.filtered === 0) {
    const globs = suites.flatMap(({ suite }) => suite.include);
    const runners = [...new Set(suites.map(({ suite }) => suite.runner))].join(' and ');
    const looked = globs.length > 0 ? `Looked for ${globs.join(', ')}` : `Looked where the ${runners} runner does`;
    return new UsageError(`No test files were found in ${config.root}.`, {
      hint: `${suites.length > 0 ? `${looked}. ` : ''}Name a file, set "include" in a suite, or allow this with --pass-with-no-tests.`,
    });
  }
  if (left.suffixed === 0) return new UsageError(`No test file ends in ${quoted(config.testSuffix)}.`, { hint: list });
  const missing = config.group.find((group) => !left.groups.includes(group));
  if (missing === undefined) {
    return new UsageError(`No test file is left outside the group ${quoted(config.excludeGroup)}.`, { hint: list });
  }
  return new UsageError(`No test file is in the group ${quoted(config.group)}.`, {
    hint:
      left.groups.length > 0 ? suggest(missing, left.groups) : `A file joins it with the comment: // @group ${missing}`,
  });
}
