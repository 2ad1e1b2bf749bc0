import path from 'node:path';
import { distPath } from '../../core/dist-path.js';
import { includedOr } from '../find-files.js';
import { installedRunner } from '../installed.js';
import { hostCommand } from '../node-command.js';
import { CannotSplit, refusalsFor } from '../refuse.js';
import type { Adapter } from '../runner.js';
import { bootstrapFlags, findInSources, isScript, runnerArgs } from '../shared-process.js';
import type { AvaProject, AvaRequest, AvaSettings, WorkerOptions } from './protocol.js';

const REFUSALS = {
  ...refusalsFor('Use "paralane watch".', '--watch', '-w'),
  ...refusalsFor("Use paralane's own --parallel=N.", '--concurrency', '-c'),
  ...refusalsFor("Use paralane's own --reporter=tap.", '--tap', '-t'),
};

const SHARED_WORKER = /@ava\/(?:cooperate|get-port)|\bregisterSharedWorker\b/;

export const openSuite: Adapter = async (suite, context) => {
  const { root, filter } = context.config;
  const { folder, version } = installedRunner('ava', root, 6);
  const args = runnerArgs(suite, context, REFUSALS);
  const command = { program: process.execPath, args: [distPath('host/ava-service.cjs')], cwd: root, env: suite.env };
  const service = context.startService('AVA', command);
  const project = await service.ask<AvaProject>({ type: 'open', folder, args } satisfies AvaRequest);
  if (findInSources([path.join(root, 'package.json'), ...project.files], SHARED_WORKER)) {
    throw new CannotSplit("AVA's shared workers need all files in one process.", { command: 'ava' });
  }
  return {
    title: `AVA ${version}`,
    discovery: { files: await includedOr(project.files, suite.include, root, isScript), accepts: isScript },
    defaultChunkSize: 'auto',
    passesWithNoTests: false,
    workerLimit: project.workerLimit,
    async start() {
      const own = await service.ask<WorkerOptions>({ type: 'compile' } satisfies AvaRequest);
      const options = { ...own, nodeArguments: [...own.nodeArguments, ...bootstrapFlags(context)] };
      const settings: AvaSettings = { folder, options, filter, timeoutMs: project.timeoutMs };
      const launch = { command: hostCommand('ava', { cwd: root }) };
      return { host: { settings, isolatesFiles: true, launch: () => launch } };
    },
  };
};
