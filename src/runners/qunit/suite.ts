import { filesBelow, findFiles, includedOr } from '../find-files.js';
import { installedRunner } from '../installed.js';
import { hostCommand } from '../node-command.js';
import { CannotSplit, refusalsFor } from '../refuse.js';
import type { Adapter } from '../runner.js';
import { bootstrapFlags, checkIndependent, isScript, parseRunnerArgs, runnerArgs } from '../shared-process.js';
import type { QUnitSettings } from './protocol.js';

const OPTIONS = {
  filter: { type: 'string', short: 'f' },
  module: { type: 'string', short: 'm' },
  reporter: { type: 'string', short: 'r' },
  require: { type: 'string', multiple: true },
  seed: { type: 'string' },
} as const;

const REFUSALS = {
  ...refusalsFor('Use "paralane watch".', '--watch', '-w'),
  ...refusalsFor("Use paralane's own --reporter, --json or --junit.", '--reporter', '-r'),
};

/** What holds for the tests of every file, wherever it is written. */
const FOR_ALL_FILES =
  /^QUnit\.(?:(?:config|assert)\.\w+ =|hooks\.\w+|begin|done|on\(|(?:test|module)(?:Start|Done))|\b(?:QUnit|test|module)\.only\b/;

export const openSuite: Adapter = async (suite, context) => {
  const { root, filter, wholeScript } = context.config;
  const { folder, version, major } = installedRunner('qunit', root, 2);
  const minor = major === 2 ? Number(version.split('.')[1]) : Infinity;
  // Before that, QUnit has no event for an error outside a test.
  if (minor < 17)
    throw new CannotSplit(`This project has QUnit ${version}, and paralane needs 2.17 or later.`, { command: 'qunit' });
  const { values, positionals } = parseRunnerArgs(runnerArgs(suite, context, REFUSALS), OPTIONS);
  if (values.reporter && !['tap', 'console'].includes(values.reporter)) {
    if (wholeScript) throw new CannotSplit(`QUnit's reporter ${values.reporter} needs the whole run.`);
    context.leaveOut(`QUnit's reporter ${values.reporter}`);
  }
  // QUnit finds .mjs and .cjs files in a folder since 2.24.
  const isTest = (file: string): boolean => (minor < 24 ? /\.js$/ : /\.[cm]?js$/).test(file);
  const inFolder = (name: string): string[] => filesBelow(name).filter(isTest);
  const found = await findFiles(root, positionals.length > 0 ? positionals : ['test'], { inFolder });
  const files = await includedOr(
    found.map(({ absolutePath }) => absolutePath),
    suite.include,
    root,
    isScript,
  );
  checkIndependent(files, FOR_ALL_FILES, root, 'qunit');
  const seed = values.seed === 'true' ? Math.random().toString(36).slice(2) : values.seed;
  const config = { filter: filter ? `/${filter}/` : values.filter, module: values.module, seed };
  const settings: QUnitSettings = { folder, config, requires: values.require ?? [] };
  // Each file gets a new QUnit, and only Node's internals can make an ES module import that.
  const command = hostCommand('qunit', { cwd: root, flags: ['--expose-internals', ...bootstrapFlags(context)] });
  return {
    title: `QUnit ${version}`,
    discovery: { files, accepts: isScript },
    defaultChunkSize: 'auto',
    passesWithNoTests: false,
    start: async () => ({ host: { settings, launch: () => ({ command }) } }),
  };
};
