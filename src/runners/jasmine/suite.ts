import { distPath } from '../../core/dist-path.js';
import type { FileResult } from '../../core/results.js';
import { includedOr } from '../find-files.js';
import { installedRunner } from '../installed.js';
import { hostCommand } from '../node-command.js';
import { CannotSplit, refusalsFor } from '../refuse.js';
import type { Adapter } from '../runner.js';
import {
  bootstrapFlags,
  checkIndependent,
  findInSources,
  isScript,
  parseRunnerArgs,
  runnerArgs,
} from '../shared-process.js';
import type { JasmineProject, JasmineSettings } from './protocol.js';

const [text, list, flag] = [{ type: 'string' }, { type: 'string', multiple: true }, { type: 'boolean' }] as const;
const OPTIONS = {
  config: text,
  filter: text,
  helper: list,
  require: list,
  random: text,
  seed: text,
  reporter: text,
  'fail-fast': flag,
  // These change only how Jasmine prints, or how many workers it starts.
  parallel: text,
  color: flag,
  'no-color': flag,
  verbose: flag,
  'list-not-applicable': flag,
};

const REFUSALS = {
  ...refusalsFor("Use paralane's own --parallel=N.", '--parallel'),
  ...refusalsFor("Use paralane's own --reporter, --json or --junit.", '--reporter'),
};

/** A hook outside any `describe` runs for the specs of every file. */
const TOP_LEVEL_HOOK = /^(?:before|after)(?:All|Each)\b|^jasmine\.DEFAULT_TIMEOUT_INTERVAL =/;

/** Jasmine itself compares the names within a file, but a process never holds the specs of two. */
async function checkNames(files: readonly FileResult[]): Promise<void> {
  const owners = new Map<string | undefined, string>();
  for (const { path, tests } of files.filter(({ outcome }) => outcome === 'passed')) {
    for (const [name] of tests.map((test) => test.name)) {
      const owner = owners.get(name) ?? path;
      owners.set(name, owner);
      if (owner !== path)
        throw new Error(
          `Jasmine's forbidDuplicateNames is on, and both ${owner} and ${path} have "${name}" at their top level.`,
        );
    }
  }
}

export const openSuite: Adapter = async (suite, context) => {
  const { root, filter, wholeScript } = context.config;
  const { folder, version } = installedRunner('jasmine', root, 5);
  const args = runnerArgs(suite, context, REFUSALS);
  // Jasmine reads nothing after `--`.
  const { values, positionals } = parseRunnerArgs(args.slice(0, [...args, '--'].indexOf('--')), OPTIONS);
  const variables = Object.fromEntries(
    positionals.filter((arg) => arg.includes('=')).map((arg) => arg.split(/=(.*)/s)),
  );
  const failFast = values['fail-fast'] && { stopSpecOnExpectationFailure: true, stopOnSpecFailure: true };
  const settings: JasmineSettings = {
    folder,
    args,
    configFile: values.config,
    files: positionals.filter((arg) => !arg.includes('=')),
    helpers: values.helper ?? [],
    requires: values.require ?? [],
    filter: filter ?? values.filter,
    env: {
      ...failFast,
      ...(values.random && { random: values.random === 'true' }),
      ...(values.seed && { seed: values.seed }),
    },
  };
  const env = { ...suite.env, ...variables };
  const service = context.startService("Jasmine's config", {
    program: process.execPath,
    args: [distPath('host/jasmine-service.cjs')],
    cwd: root,
    env,
  });
  const project = await service.ask<JasmineProject>(settings);
  const files = await includedOr(project.specFiles, suite.include, root, isScript);

  const command = 'jasmine';
  if (project.hasGlobalSetup)
    throw new CannotSplit("Jasmine's global setup and teardown need the whole run.", { command });
  checkIndependent(files, TOP_LEVEL_HOOK, root, command);
  if (project.hasReporters || values.reporter || findInSources(project.helperFiles, /\baddReporter\b/)) {
    if (wholeScript) throw new CannotSplit("Jasmine's reporters need the whole run.", { command });
    context.leaveOut("the project's reporters for Jasmine");
  }
  const launch = { command: hostCommand('jasmine', { cwd: root, flags: bootstrapFlags(context), env: variables }) };
  return {
    title: `Jasmine ${version}`,
    discovery: { files, accepts: isScript },
    defaultChunkSize: 'auto',
    passesWithNoTests: false,
    report: project.forbidsDuplicateNames ? checkNames : undefined,
    start: async () => ({ host: { settings, launch: () => launch } }),
  };
};
