// Gives each suite of the config its runner.
import fs from 'node:fs';
import path from 'node:path';
import type { Config, SuiteConfig } from '../config/config.js';
import { UsageError } from '../core/usage-error.js';
import { type Step, stepsOf } from '../script/steps.js';
import { readCommandLine, readTestScript } from '../script/test-script.js';
import { type Package, readPackage } from '../script/workspaces.js';
import { withCommand } from './adopt.js';
import { type Choice, DEFAULT_CHOICE, detectRunners, otherLanguages, scriptContext } from './detection.js';
import { COMMAND_RUNNER, RUNNERS, runnerNamed } from './registry.js';
import type { Suite } from './runner.js';

function adoptedStep({ name, adopt = '' }: SuiteConfig, home: Package, config: Config): Step {
  const [step, ...more] = stepsOf(
    readCommandLine(adopt, { package: home, folder: home.folder }, scriptContext(config)),
  );
  if (step?.call && step.folder === home.folder && more.length === 0) return step;
  throw new UsageError(`"adopt" in the suite "${name}" is not one plain command of a known runner.`, {
    hint: 'Write it like "mocha --require env.js test/", or use "runner", "include" and "passThrough".',
  });
}

function detectedRunner({ include }: SuiteConfig, home: Package, config: Config): Choice {
  for (const { name, otherLanguage: language } of RUNNERS) {
    if (language && include.length > 0 && include.every((glob) => glob.endsWith(language.extension))) {
      return { runner: name, origin: `from its ${language.name} files` };
    }
  }
  const { call } = stepsOf(readTestScript(home, scriptContext(config))).find((step) => step.call) ?? {};
  if (call) return { runner: call.runner, origin: 'the runner of the test script' };
  const others = include.some((glob) => /[jt]sx?\W*$/.test(glob)) ? [] : otherLanguages(config, home.folder);
  return detectRunners(home.folder, home.manifest)[0] ?? others[0] ?? DEFAULT_CHOICE;
}

/** `step` is the command that the suite adopts. */
export function resolveDeclared(declared: SuiteConfig, config: Config): { suite: Suite; home: Package; step?: Step } {
  const folder = path.resolve(config.root, declared.cwd ?? '');
  if (!fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`"cwd" in the suite "${declared.name}" is ${declared.cwd}, which is no folder.`, {
      hint: 'Its path starts from the project root.',
    });
  }
  const home = readPackage(folder);
  if (declared.adopt !== undefined) {
    const step = adoptedStep(declared, home, config);
    return { suite: withCommand(declared, step, 'the config'), home, step };
  }
  const canRun = !declared.command || (config.runner && runnerNamed(config.runner).runsCommands);
  const runner = declared.runner ?? (canRun ? config.runner : COMMAND_RUNNER);
  return { suite: { ...declared, ...(runner ? { runner } : detectedRunner(declared, home, config)) }, home };
}
