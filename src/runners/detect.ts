// Decides which suites a project has, which runner each one uses, and what becomes of the other steps of its script.
import type { Config } from '../config/config.js';
import type { Env } from '../core/command.js';
import { REQUIREMENT_KINDS, UNMET_FAILS_VARIABLE } from '../core/requirement.js';
import { withReports } from '../script/coverage-steps.js';
import { isCalledByScript, isNestedIn, npmVariables, ownVariables } from '../script/environment.js';
import {
  inOrder,
  type OrderedStep,
  runsTests,
  type Step,
  type StepTree,
  serial,
  type VariableLoader,
} from '../script/steps.js';
import { readTestScript } from '../script/test-script.js';
import { type Package, readPackage } from '../script/workspaces.js';
import { asJob, emptySuite, withCommand } from './adopt.js';
import { chooseSteps, standsInFor } from './choose-steps.js';
import { resolveDeclared } from './declared.js';
import { scriptContext } from './detection.js';
import { RUNNERS, runnerNamed } from './registry.js';
import type { AdapterContext, Suite } from './runner.js';
import { suiteNames } from './suite-names.js';

/** A suite, and its place in the script. */
export interface ProjectSuite {
  readonly suite: Suite;
  /** The command that it comes from, which runs whole if it can't be split. */
  readonly step?: Step;
  /** The name of its package, where that is not the root. */
  readonly packageName?: string;
  /** The variables that a package manager would give it. */
  readonly npmVariables?: Env;
  /** The programs that load more variables for it. */
  readonly loaders?: readonly VariableLoader[];
  /** As for a step: the tasks of all lower phases run before it. */
  readonly phase: number;
  /** The names of the suites that the script would have finished before it. */
  readonly follows: readonly string[];
}

export interface ProjectTests {
  readonly suites: readonly ProjectSuite[];
  /** Under `--whole-script`: the steps that run around the tests, in order. */
  readonly tasks: readonly OrderedStep[];
  /** The steps that don't run, as the recap names them. */
  readonly leftOut: readonly string[];
  /** The text of the `test` script, unless it says nothing or calls paralane itself. */
  readonly script?: string;
}

/** The steps that are paralane's to deal with. Where a package manager runs the script, that deals with its own. */
function readSteps(config: Config, root: Package): StepTree {
  const isCalled = isCalledByScript(root.folder);
  if (isNestedIn(root.folder) || (isCalled && config.script === undefined)) return serial([]);
  return readTestScript(root, scriptContext(config), { text: config.script, skipsHooks: isCalled });
}

/** A suite of the config is held to the thresholds of the coverage tool around the command that it stands in for. */
function withToolsOf(steps: readonly Step[], suite: Suite, root: string): Suite {
  const { coverageTools } = steps.find((step) => step.coverageTools?.length && standsInFor(suite, step, root)) ?? {};
  return coverageTools && !suite.coverageTools ? { ...suite, coverageTools } : suite;
}

/** A suite's `passThrough` holds only what is its own; that of the whole run is in the config. */
export function detectTests(config: Config, notify: AdapterContext['notify']): ProjectTests {
  const root = readPackage(config.root);
  // A runner of another language, once asked for, has nothing to do with package.json.
  const isForeign = config.runner && runnerNamed(config.runner).otherLanguage && !config.wholeScript;
  const steps = isForeign ? [] : inOrder(withReports(readSteps(config, root), config.wholeScript));
  const declared = config.suites.map((suite) => resolveDeclared(suite, config));
  const { chosen, leftOut } = chooseSteps(
    config,
    root,
    steps,
    declared.map(({ suite }) => suite),
    notify,
  );
  const names = suiteNames(
    chosen,
    root.folder,
    declared.map(({ suite }) => suite.name),
  );
  const nameOf = new Map(chosen.map(({ step }, at) => [step, names[at]]));
  const getsVariables = (folder: string): boolean => config.wholeScript || folder !== root.folder;

  const fromConfig = declared.map(
    ({ suite, home, step }): ProjectSuite => ({
      suite: withToolsOf(steps, suite, config.root),
      step,
      loaders: step?.call?.loaders,
      npmVariables: getsVariables(home.folder)
        ? npmVariables({ package: home, folder: home.folder }, 'test')
        : undefined,
      phase: (config.wholeScript && steps.find(runsTests)?.phase) || 1,
      follows: [],
    }),
  );
  const fromScript = chosen.map(({ step, choice }, at): ProjectSuite => {
    const empty = emptySuite(names[at] as string, step.folder, root.folder);
    const adopted = step.kind === 'runner' ? withCommand(empty, step, 'the test script') : undefined;
    return {
      suite: choice ? { ...empty, ...choice, env: ownVariables(step) } : (adopted ?? asJob(empty, step, root.folder)),
      step: choice ? undefined : step,
      loaders: step.call?.loaders ?? step.loaders,
      packageName: step.package.folder === root.folder ? undefined : step.package.name,
      npmVariables: getsVariables(step.folder) ? npmVariables(step, step.script || 'test') : undefined,
      phase: config.wholeScript ? step.phase : 1,
      follows: step.follows.flatMap((earlier) => nameOf.get(earlier) ?? []),
    };
  });

  const callsParalane = steps.some(({ kind, text, folder }) => kind === 'detected' && text && folder === root.folder);
  const all = [...fromConfig, ...fromScript];
  const failing = REQUIREMENT_KINDS.filter((kind) => config.unmet[kind] === 'fail').join();
  const applied = RUNNERS.reduce<readonly Suite[]>(
    (suites, runner) => runner.applyOptions?.(suites, config) ?? suites,
    all.map(({ suite }) => suite),
  );
  return {
    suites: applied.map((suite, at) => ({
      ...(all[at] as ProjectSuite),
      suite: { ...suite, env: { ...suite.env, [UNMET_FAILS_VARIABLE]: failing } },
    })),
    tasks: config.wholeScript ? steps.filter(({ kind }) => kind === 'task') : [],
    leftOut: [...new Set(leftOut)],
    script: steps.length > 0 && !callsParalane ? root.scripts.test : undefined,
  };
}
