// Decides which suites a project has, and which runner each one uses.
import fs from 'node:fs';
import path from 'node:path';
import { isRecord } from '../config/collections.js';
import type { Config, SuiteConfig } from '../config/config.js';
import { readManifest } from '../config/json-file.js';
import { REQUIREMENT_KINDS, UNMET_FAILS_VARIABLE } from '../core/requirement.js';
import type { RunnerName } from '../core/test-file.js';
import { UsageError } from '../core/usage-error.js';
import type { AdapterContext, Suite } from './adapter.js';
import { optionName } from './refuse.js';
import { callLine, type Reading, type RunnerCall, readScript } from './script/test-script.js';
import { type Choice, dependsOn, type Manifest, nycPreloads, runnersBySigns } from './signs.js';

type Notify = AdapterContext['notify'];

const BLANK = { include: [], exclude: [], env: {}, passThrough: [] } as const;
const DEFAULT: Choice = { runner: 'node', origin: 'the default, as nothing names another runner' };

function manifestOf(config: Config): Manifest {
  return readManifest(path.join(config.root, 'package.json')) ?? {};
}

/** Reads `line`, or else the `test` script. */
function readTestScript(config: Config, manifest: Manifest, line?: string): Reading {
  const scripts = isRecord(manifest.scripts) ? manifest.scripts : {};
  const text = line ?? scripts.test;
  if (typeof text !== 'string') return { calls: [], others: [] };
  const usesTap = config.runner ? config.runner === 'tap' : dependsOn(manifest, 'tape') || dependsOn(manifest, 'tap');
  return readScript(text, line === undefined ? 'test' : '', {
    scripts,
    env: process.env,
    plainScripts: usesTap ? 'tap' : 'node',
    nycPreloads: () => nycPreloads(config.root, manifest),
  });
}

function adopting(suite: SuiteConfig, call: RunnerCall, source: string): Suite {
  const { runner, program, args, env } = call;
  const origin = `from ${source}: ${callLine(call)}`;
  return { ...suite, runner, env: { ...env, ...suite.env }, script: { program, args }, origin };
}

function phpunitChoice({ root, phpunitFile }: Config): Choice | undefined {
  if (phpunitFile) return { runner: 'phpunit', origin: `from ${path.basename(phpunitFile)}` };
  const required = fs.existsSync(path.join(root, 'vendor/phpunit/phpunit'));
  return required ? { runner: 'phpunit', origin: 'from the dependency on phpunit/phpunit' } : undefined;
}

function declared(suite: SuiteConfig, config: Config, manifest: Manifest): Suite {
  if (suite.adopt !== undefined) {
    const { calls, others } = readTestScript(config, manifest, suite.adopt);
    const [call] = calls;
    if (call && calls.length === 1 && others.length === 0) {
      return adopting(suite, { ...call, runner: suite.runner ?? call.runner }, 'the config');
    }
    throw new UsageError(`"adopt" in the suite "${suite.name}" is not one plain command of a known runner.`, {
      hint: 'Write it like "mocha --require env.js test/", or use "runner", "include" and "passThrough".',
    });
  }
  const named = suite.runner ?? (suite.command && config.runner !== 'tap' ? 'command' : config.runner);
  if (named) return { ...suite, runner: named };
  if (suite.include.length > 0 && suite.include.every((glob) => glob.endsWith('.php'))) {
    return { ...suite, runner: 'phpunit', origin: 'from its PHP files' };
  }
  const [call] = readTestScript(config, manifest).calls;
  const scripted = call && { runner: call.runner, origin: 'the runner of the test script' };
  const forPhp = suite.include.some((glob) => /[jt]sx?\W*$/.test(glob)) ? undefined : phpunitChoice(config);
  return { ...suite, ...(scripted ?? runnersBySigns(config.root, manifest)[0] ?? forPhp ?? DEFAULT) };
}

/** One suite takes its runner's name, and several the names of their scripts. */
function fromCalls(all: readonly RunnerCall[]): Suite[] {
  const calls = [...new Map(all.map((call) => [callLine(call), call])).values()];
  const nameOf = (call: RunnerCall): string =>
    calls.length === 1 || call.script === 'test' ? call.runner : call.script;
  return calls.map((call, index) => {
    const namesakes = calls.slice(0, index).filter((other) => nameOf(other) === nameOf(call)).length;
    const name = namesakes > 0 ? `${nameOf(call)}-${namesakes + 1}` : nameOf(call);
    return adopting({ ...BLANK, name }, call, 'the test script');
  });
}

function warnOfOthers({ calls, others }: Reading, notify: Notify): void {
  if (others.length === 0) return;
  const shown = [...new Set(others)].map((text) => `"${text}"`).join(', ');
  const message =
    calls.length > 0
      ? `The test script also runs ${shown}, which paralane does not. If the tests need that, make it "setup" in a config.`
      : `The test script can't be read as a plain runner command (${shown}), so its files and options are not adopted. Declare "suites" in a config.`;
  notify('warning', message);
}

function detected(config: Config, manifest: Manifest, notify: Notify): Suite[] {
  const plain = (choice: Choice): Suite => ({ ...BLANK, name: choice.runner, ...choice });
  const php = phpunitChoice(config);
  if (config.runner === 'phpunit') return [plain(php ?? { runner: 'phpunit', origin: 'as asked' })];
  const reading = readTestScript(config, manifest);
  const calls = reading.calls.filter(({ runner }) => runner === (config.runner ?? runner));
  // A config with a setup has dealt with the script's other steps, and another runner's script is beside the point.
  if (calls.length > 0 ? config.setup === undefined : reading.calls.length === 0) warnOfOthers(reading, notify);
  if (config.runner)
    return calls.length > 0 ? fromCalls(calls) : [plain({ runner: config.runner, origin: 'as asked' })];

  const has = (runner: RunnerName): boolean => calls.some((call) => call.runner === runner);
  if (calls.length > 0) return [...fromCalls(calls), ...(php && !has('phpunit') ? [plain(php)] : [])];
  if (php) return [plain(php)];
  const [choice = DEFAULT, ...rest] = runnersBySigns(config.root, manifest);
  const rivals = [...new Set(rest.map(({ runner }) => runner))].filter((runner) => runner !== choice.runner);
  if (rivals.length > 0) {
    notify(
      'warning',
      `The project also has ${rivals.join(' and ')}. Choose with --runner, or declare "suites" in a config.`,
    );
  }
  return [plain(choice)];
}

function checkPhpunitFlags({ phpunitArgs, stopOn }: Config, suites: readonly Suite[]): void {
  const [flag] = [...phpunitArgs.map(optionName), ...stopOn.map((what) => `--stop-on-${what}`)];
  if (flag === undefined || suites.some(({ runner }) => runner === 'phpunit')) return;
  throw new UsageError(`${flag} is PHPUnit's, and no suite uses PHPUnit.`, {
    hint: `An option for another runner goes after --, as in: paralane -- ${flag}`,
  });
}

/** `passThrough` holds only what is each suite's own; that of the whole run is in the config. */
export function detectSuites(config: Config, notify: Notify): Suite[] {
  const manifest = manifestOf(config);
  const suites =
    config.suites.length > 0
      ? config.suites.map((suite) => declared(suite, config, manifest))
      : detected(config, manifest, notify);
  checkPhpunitFlags(config, suites);
  const failing = REQUIREMENT_KINDS.filter((kind) => config.unmet[kind] === 'fail');
  return suites.map((suite) => ({
    ...suite,
    env: { ...suite.env, [UNMET_FAILS_VARIABLE]: failing.join() },
    passThrough: [...suite.passThrough, ...(suite.runner === 'phpunit' ? config.phpunitArgs : [])],
  }));
}
