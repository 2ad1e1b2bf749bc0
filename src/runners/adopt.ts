// Turns the runner commands of the `test` script, or a suite's `adopt`, into suites.

import { isRecord } from '../config/collections.js';
import type { Config, SuiteConfig } from '../config/config.js';
import { dependsOn } from '../config/json-file.js';
import { withoutPasswords } from '../core/text.js';
import { UsageError } from '../core/usage-error.js';
import { splitCommands } from '../script/shell-parser.js';
import { type RunnerCall, readScript, type ScriptContents } from '../script/test-script.js';
import { expandFrom } from '../script/variables.js';
import { unwrap } from '../script/wrappers.js';
import { type Manifest, nycPreloads } from './detection.js';
import { DEFAULT_RUNNER, RUNNERS } from './registry.js';
import type { Suite } from './runner.js';

export const EMPTY_SUITE = { include: [], exclude: [], env: {}, passThrough: [] } as const;

/** Reads `line`, or else the `test` script. */
export function readCommands(config: Config, manifest: Manifest, line?: string): ScriptContents {
  const forPlainScripts = RUNNERS.filter(({ script }) => script?.runsPlainScripts).find(({ name, detection }) =>
    config.runner ? config.runner === name : detection?.packages.some((each) => dependsOn(manifest, each)),
  );
  return readScript(line, {
    scripts: isRecord(manifest.scripts) ? manifest.scripts : {},
    runners: RUNNERS,
    plainScripts: forPlainScripts?.name ?? DEFAULT_RUNNER,
    nycPreloads: () => nycPreloads(config.root, manifest),
  });
}

function withCommand(suite: SuiteConfig, { runner, line }: RunnerCall, source: string): Suite {
  const { program, args, env } = unwrap(splitCommands(line, expandFrom(process.env))[0]?.argv ?? []);
  return {
    ...suite,
    runner: suite.runner ?? runner,
    env: { ...env, ...suite.env },
    adopt: line,
    script: { program, args },
    origin: `from ${source}: ${withoutPasswords(line)}`,
  };
}

export function adoptDeclared(suite: SuiteConfig, config: Config, manifest: Manifest): Suite {
  const { calls, others } = readCommands(config, manifest, suite.adopt);
  const [call] = calls;
  if (call && calls.length === 1 && others.length === 0) return withCommand(suite, call, 'the config');
  throw new UsageError(`"adopt" in the suite "${suite.name}" is not one plain command of a known runner.`, {
    hint: 'Write it like "mocha --require env.js test/", or use "runner", "include" and "passThrough".',
  });
}

/** A suite for each command. A lone suite is named after its runner, and several after their scripts. */
export function adoptCalls(all: readonly RunnerCall[]): Suite[] {
  const calls = [...new Map(all.map((call) => [call.line, call])).values()];
  const nameOf = ({ runner, script }: RunnerCall): string =>
    calls.length === 1 || script === 'test' ? runner : script;
  return calls.map((call, index) => {
    const namesakes = calls.slice(0, index).filter((other) => nameOf(other) === nameOf(call)).length;
    const name = namesakes > 0 ? `${nameOf(call)}-${namesakes + 1}` : nameOf(call);
    return withCommand({ ...EMPTY_SUITE, name }, call, 'the test script');
  });
}

export function leftOutWarning({ calls, others }: ScriptContents): string {
  const shown = [...new Set(others)].map((text) => `"${withoutPasswords(text)}"`).join(', ');
  return calls.length > 0
    ? `The test script also runs ${shown}, which paralane does not. If the tests need that, make it "setup" in a config.`
    : `The test script can't be read as a plain runner command (${shown}), so its files and options are not adopted. Declare "suites" in a config.`;
}

export function gateWarning(gate: string): string {
  return `The test script checks coverage, and paralane does not adopt its thresholds. To keep them, give "paralane coverage" ${gate}.`;
}
