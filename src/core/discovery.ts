import type { DeclaredRequirement, RequirementFinder } from './requirement.js';

export interface FoundFile {
  readonly absolutePath: string;
  /** Set for a command that runs whole, and is shown in place of a path. `absolutePath` is then its package.json. */
  readonly command?: string;
  /** The runner's own suites that hold the file, where its config has suites. */
  readonly suites?: readonly string[];
}

/** What planning needs to know of a suite, whatever its runner. */
export interface Discovery {
  readonly files: readonly FoundFile[];
  /** The runner's own suites, which `--testsuite` selects like those of the config. */
  readonly suiteNames?: readonly string[];
  /** Whether this runner could run a file that is named outright, though discovery missed it. */
  accepts(absolutePath: string): boolean;
  /** Set where the runner has groups of its own and has applied `--group` and `--exclude-group` itself. */
  readonly ownGroups?: boolean;
  readonly requirements?: RequirementFinder;
  /** Requirements that count as pragmas do, by the test file's absolute path. */
  readonly declaredRequirements?: Readonly<Record<string, readonly DeclaredRequirement[]>>;
}
