// Finds the project's own coverage settings for the suites of a run.
import path from 'node:path';
import type { CoveragePolicy } from '../../../core/coverage-policy.js';
import type { PlannedSuite } from '../../../run/run-plan.js';
import { runnerNamed } from '../../../runners/registry.js';
import type { CoverageConfig } from '../config.js';
import { configuredTool, parseToolArgs, type Tool } from './tool-config.js';
import { subcommandOf, type ToolCall, toolPolicy } from './tool-policy.js';

/** Suites whose coverage the project's tools add up together. */
export interface SuiteGroup {
  /** Names the group in stored coverage. It is empty for the suites at the root that have no policy. */
  readonly key: string;
  /** An absolute path. */
  readonly folder: string;
  readonly suites: readonly string[];
  /** The first chooses the sources and the figures. The thresholds and reports of all count. */
  readonly policies: readonly CoveragePolicy[];
}

type DriverOption = CoverageConfig['driver'];
type GroupedSuite = Pick<PlannedSuite, 'suite' | 'coveragePolicy'>;

export function hasLimits({ thresholds, failsIfEmpty }: CoveragePolicy): boolean {
  return (
    Boolean(failsIfEmpty) || thresholds.some(({ limits, files }) => files?.isRequired || Object.keys(limits).length > 0)
  );
}

/** The policy of a config file that the `test` script does not use. `--coverage-driver=ast` leaves c8's unread. */
async function configuredPolicy(folder: string, root: string, driver: DriverOption, hasOwn: boolean) {
  const program = configuredTool(folder, root, driver === 'c8');
  if (!program || (program === 'c8' ? driver === 'ast' : hasOwn)) return undefined;
  return toolPolicy({ program, args: [], isInScript: false }, folder);
}

const isKnownTool = ({ program }: { program: string }): boolean => /^(?:c8|nyc)$/.test(program);

/** The policies of a suite's script and of its runner. */
async function ownPolicies({ suite, coveragePolicy }: GroupedSuite, root: string): Promise<CoveragePolicy[]> {
  const calls = (suite.coverageTools ?? [])
    .filter((call) => isKnownTool(call) && /^(?:report|check-coverage|)$/.test(subcommandOf(call) ?? ''))
    .map((call) => ({ ...call, isInScript: true }) as ToolCall);
  const policiesOf = (some: readonly (ToolCall & { cwd?: string })[]) =>
    Promise.all(some.map(({ cwd = suite.cwd ?? '', ...call }) => toolPolicy(call, path.join(root, cwd))));
  const wrappers = calls.filter((call) => !subcommandOf(call));
  const ofRunner = typeof coveragePolicy === 'function' ? await coveragePolicy() : coveragePolicy;
  const policies = [
    ...(await policiesOf(wrappers)),
    ...(ofRunner && 'program' in ofRunner ? await policiesOf([ofRunner as ToolCall]) : ofRunner ? [ofRunner] : []),
    ...(await policiesOf(calls.filter(subcommandOf))),
  ];
  return policies;
}

/** The policies that the project's `test` script applies. */
export async function scriptPolicies(suites: readonly GroupedSuite[], root: string): Promise<CoveragePolicy[]> {
  const all = await Promise.all(suites.map((each) => ownPolicies(each, root)));
  return all.flat().filter(({ isInScript }) => isInScript);
}

/** c8 chooses its sources as it reports, so the command with the thresholds decides. */
function decidingFirst(policies: readonly CoveragePolicy[]): CoveragePolicy[] {
  const deciding =
    policies[0]?.tool === 'c8' ? policies.find((each) => each.tool === 'c8' && hasLimits(each)) : undefined;
  return [...new Set([deciding ?? [], policies].flat())];
}

/** With no suites, as under `merge`, there is one group for the root's config files. */
export async function groupSuites(
  suites: readonly GroupedSuite[],
  root: string,
  driver: DriverOption,
): Promise<SuiteGroup[]> {
  if (suites.length === 0) {
    const policy = await configuredPolicy(root, root, driver, true);
    return [{ key: '', folder: root, suites: [], policies: policy ? [policy] : [] }];
  }
  const groups = new Map<string, SuiteGroup>();
  // The suites inside one command of a tool, as in `c8 npm run all`, have the same object for it.
  const wrapperKeys = new Map<object, string>();
  const lastKeys = new Map<string, string>();
  for (const planned of suites) {
    const { name, runner, cwd = '' } = planned.suite;
    const folder = path.join(root, cwd);
    let policies = await ownPolicies(planned, root);
    let key = policies.length > 0 ? `suite ${name}` : cwd && `folder ${cwd}`;

    const isIdle = (policy: CoveragePolicy): boolean =>
      !policy.isInScript && !hasLimits(policy) && policy.sources.include.length === 0;
    const isOpen = policies.every(isIdle) && !runnerNamed(runner).otherLanguage;
    const configured = isOpen && (await configuredPolicy(folder, root, driver, policies.length > 0));
    if (configured) [key, policies] = [`config ${cwd}`, [configured]];
    const wrapper = planned.suite.coverageTools?.find((call) => isKnownTool(call) && !subcommandOf(call));
    if (wrapper) {
      // With `--no-clean`, a command adds to what the one before it has measured.
      const adds = parseToolArgs(wrapper.program as Tool, wrapper.args).clean === false;
      key = wrapperKeys.get(wrapper) || (adds && lastKeys.get(cwd)) || `${wrapper.program} ${name}`;
      wrapperKeys.set(wrapper, key);
      lastKeys.set(cwd, key);
    }
    const known = groups.get(key);
    const distinct = new Map([...(known?.policies ?? []), ...policies].map((each) => [JSON.stringify(each), each]));
    groups.set(key, {
      key,
      folder: path.join(root, wrapper?.cwd ?? cwd),
      suites: [...(known?.suites ?? []), name],
      policies: decidingFirst([...distinct.values()]),
    });
  }
  return [...groups.values()];
}
