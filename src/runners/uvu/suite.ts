import { createRequire } from 'node:module';
import path from 'node:path';
import { includedOr } from '../find-files.js';
import { installedRunner } from '../installed.js';
import { hostCommand } from '../node-command.js';
import type { Adapter } from '../runner.js';
import { bootstrapFlags, checkIndependent, isScript, parseRunnerArgs, runnerArgs } from '../shared-process.js';
import type { UvuSettings } from './protocol.js';

type Parse = (folder?: string, pattern?: string, options?: object) => Promise<{ suites: { file: string }[] }>;

const OPTIONS = {
  bail: { type: 'boolean', short: 'b' },
  ignore: { type: 'string', short: 'i', multiple: true },
  require: { type: 'string', short: 'r', multiple: true },
  cwd: { type: 'string', short: 'C' },
  color: { type: 'boolean', short: 'c' },
  'no-color': { type: 'boolean' },
} as const;

export const openSuite: Adapter = async (suite, context) => {
  const { root, filter } = context.config;
  const { folder, version } = installedRunner('uvu', root, 0);
  const args = runnerArgs(suite, context, {});
  const { values, positionals } = parseRunnerArgs(args, OPTIONS);
  const { parse } = createRequire(import.meta.url)(path.join(folder, 'parse')) as { parse: Parse };
  const cwd = path.resolve(root, values.cwd ?? '');
  const { suites } = await parse(positionals[0], positionals[1], { cwd, ignore: values.ignore });
  const files = await includedOr(
    suites.map(({ file }) => file),
    suite.include,
    root,
    isScript,
  );
  checkIndependent(files, undefined, root, 'uvu');
  const settings: UvuSettings = { folder, args, filter, requires: values.require ?? [], bail: values.bail === true };
  const env = values['no-color'] ? {} : { FORCE_COLOR: '1' };
  const command = hostCommand('uvu', { cwd: root, flags: bootstrapFlags(context), env });
  return {
    title: `uvu ${version}`,
    discovery: { files, accepts: isScript },
    defaultChunkSize: 'auto',
    start: async () => ({ host: { settings, launch: () => ({ command }) } }),
  };
};
