// Turns a step of the `test` script, or a suite's `adopt`, into a suite.
import type { SuiteConfig } from '../config/config.js';
import { projectPath } from '../core/paths.js';
import { withoutPasswords } from '../core/text.js';
import { npmVariables, stepVariables } from '../script/environment.js';
import { splitCommands } from '../script/shell-parser.js';
import type { Step } from '../script/steps.js';
import { expandFrom } from '../script/variables.js';
import { unwrap } from '../script/wrappers.js';
import { COMMAND_RUNNER, runnerNamed } from './registry.js';
import type { Suite } from './runner.js';

export function emptySuite(name: string, folder: string, root: string): SuiteConfig {
  return {
    include: [],
    exclude: [],
    env: {},
    passThrough: [],
    // The keys of stored passes depend on this order.
    name,
    ...(folder !== root && { cwd: projectPath(root, folder) }),
  };
}

/** A step's command as reports show it: after its folder, where that is not the root. */
export function labelOf({ text, folder }: Pick<Step, 'text' | 'folder'>, root: string): string {
  return withoutPasswords(
    `${folder === root ? '' : `${projectPath(root, folder)}: `}${text.replace(/\s*\n\s*/g, ' ')}`,
  );
}

/** `source` says where the command stands. */
export function withCommand(suite: SuiteConfig, step: Step, source: string): Suite {
  const { runner = '', line = '', wildcards } = step.call ?? {};
  const expand = expandFrom({ ...process.env, ...npmVariables(step, step.script) });
  const { program, args, env } = unwrap(splitCommands(line, expand)[0]?.argv ?? []);
  const hasWildcards = wildcards?.length && runnerNamed(runner).script?.takesFilters;
  return {
    ...suite,
    runner: suite.runner ?? runner,
    env: { ...env, ...suite.env },
    adopt: line,
    script: { program, args, ...(hasWildcards && { wildcards }) },
    coverageTools: step.coverageTools?.length ? step.coverageTools : undefined,
    origin: `from ${source}: ${withoutPasswords(line)}`,
  };
}

/** The suite whose one job is the step's command. */
export function asJob({ name, cwd, env, passThrough }: SuiteConfig, step: Step, root: string): Suite {
  const label = labelOf(step, root);
  return {
    ...{ name, cwd, include: [], exclude: [], passThrough, runner: COMMAND_RUNNER },
    env: { ...stepVariables(step, root), ...env },
    job: { kind: step.kind === 'check' ? 'check' : 'tests', line: step.line ?? step.text, label },
    origin: `from the test script: ${label}`,
  };
}
