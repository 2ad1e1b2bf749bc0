// Decides which suites a project has, and which runner each one uses.
import path from 'node:path';
import type { Config, SuiteConfig } from '../config/config.js';
import { readManifest } from '../config/json-file.js';
import { REQUIREMENT_KINDS, UNMET_FAILS_VARIABLE } from '../core/requirement.js';
import { adoptCalls, adoptDeclared, EMPTY_SUITE, gateWarning, leftOutWarning, readCommands } from './adopt.js';
import { type Choice, detectRunners, type Manifest } from './detection.js';
import { COMMAND_RUNNER, DEFAULT_RUNNER, RUNNERS, runnerNamed } from './registry.js';
import type { AdapterContext, Suite } from './runner.js';

type Notify = AdapterContext['notify'];

const DEFAULT: Choice = { runner: DEFAULT_RUNNER, origin: 'the default, as nothing names another runner' };

/** The runners of other languages that the project has. */
function otherLanguages(config: Config): Choice[] {
  return RUNNERS.flatMap(({ name, otherLanguage }) => {
    const origin = otherLanguage?.detect(config);
    return origin ? { runner: name, origin } : [];
  });
}

function resolveDeclared(suite: SuiteConfig, config: Config, manifest: Manifest): Suite {
  if (suite.adopt !== undefined) return adoptDeclared(suite, config, manifest);
  const canRun = !suite.command || (config.runner && runnerNamed(config.runner).runsCommands);
  const named = suite.runner ?? (canRun ? config.runner : COMMAND_RUNNER);
  if (named) return { ...suite, runner: named };
  for (const { name, otherLanguage: language } of RUNNERS) {
    if (language && suite.include.length > 0 && suite.include.every((glob) => glob.endsWith(language.extension))) {
      return { ...suite, runner: name, origin: `from its ${language.name} files` };
    }
  }
  const [call] = readCommands(config, manifest).calls;
  const scripted = call && { runner: call.runner, origin: 'the runner of the test script' };
  const other = suite.include.some((glob) => /[jt]sx?\W*$/.test(glob)) ? undefined : otherLanguages(config)[0];
  return { ...suite, ...(scripted ?? detectRunners(config.root, manifest)[0] ?? other ?? DEFAULT) };
}

function detectUndeclared(config: Config, manifest: Manifest, notify: Notify): Suite[] {
  const plain = (choice: Choice): Suite => ({ ...EMPTY_SUITE, name: choice.runner, ...choice });
  const others = otherLanguages(config);
  const asked = config.runner && { runner: config.runner, origin: 'as asked' };
  if (asked && runnerNamed(asked.runner).otherLanguage) {
    return [plain(others.find(({ runner }) => runner === asked.runner) ?? asked)];
  }
  const contents = readCommands(config, manifest);
  const calls = contents.calls.filter(({ runner }) => runner === (config.runner ?? runner));
  // A config with a setup has dealt with the script's other steps, and another runner's script is beside the point.
  const isSettled = calls.length > 0 ? config.setup !== undefined : contents.calls.length > 0;
  if (contents.others.length > 0 && !isSettled) notify('warning', leftOutWarning(contents));
  const { coverage, shard } = config;
  const [gate] = contents.gates;
  // One shard is never held to a threshold.
  if (gate && coverage && !coverage.implied && !shard && !coverage.hasThreshold) notify('warning', gateWarning(gate));

  const added = asked ? [] : others.filter((other) => calls.every(({ runner }) => runner !== other.runner));
  if (calls.length + added.length > 0) return [...adoptCalls(calls), ...added.map(plain)];
  if (asked) return [plain(asked)];
  const [choice = DEFAULT, ...rest] = detectRunners(config.root, manifest);
  const rivals = [...new Set(rest.map(({ runner }) => runner))].filter((runner) => runner !== choice.runner);
  if (rivals.length > 0) {
    notify(
      'warning',
      `The project also has ${rivals.join(' and ')}. Choose with --runner, or declare "suites" in a config.`,
    );
  }
  return [plain(choice)];
}

/** `passThrough` holds only what is each suite's own; that of the whole run is in the config. */
export function detectSuites(config: Config, notify: Notify): Suite[] {
  const manifest = readManifest(path.join(config.root, 'package.json')) ?? {};
  const suites =
    config.suites.length > 0
      ? config.suites.map((suite) => resolveDeclared(suite, config, manifest))
      : detectUndeclared(config, manifest, notify);
  const failing = REQUIREMENT_KINDS.filter((kind) => config.unmet[kind] === 'fail');
  const applied = RUNNERS.reduce<readonly Suite[]>((all, runner) => runner.applyOptions?.(all, config) ?? all, suites);
  return applied.map((suite) => ({ ...suite, env: { ...suite.env, [UNMET_FAILS_VARIABLE]: failing.join() } }));
}
