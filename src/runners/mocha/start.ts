import fs from 'node:fs';
import path from 'node:path';
import { EnvVariables } from '../../core/env-variables.js';
import type { Host } from '../../core/protocol/host.js';
import { hostCommand } from '../node-command.js';
import type { AdapterContext, RunFacts, StartedSuite } from '../runner.js';
import { type MochaProject, sharedFilesOf, whyOneProcess } from './cross-file.js';
import { FixtureService, hasGlobalFixtures } from './global-fixtures.js';
import type { MochaSettings } from './protocol.js';
import { checkRootHooks, checkSetup, isLeftSetUp, readRunLog } from './run-log.js';

async function prepare(
  project: MochaProject,
  run: RunFacts,
  context: AdapterContext,
): Promise<Host & { settings: MochaSettings }> {
  const { config, notify, scratchDir } = context;
  const { root } = config;
  const { folder, options } = project;
  const crossFile = project.crossFileOf(run.files);
  const requires = [...options.list('require'), ...(config.bootstrap ? [config.bootstrap] : [])];
  const hasFixtures = hasGlobalFixtures(requires, root);
  const why = config.inOrder ? undefined : whyOneProcess(crossFile, run.chunkSize, config);
  if (why && run.files.length > 1) {
    notify('info', `${why}, so they share one process. With --parallel=N, each of N processes runs the hook.`);
  }
  const sharesMemory = hasFixtures && (config.parallel === 1 || config.inOrder) && run.chunkSize === 'auto';
  const isOneProcess = why !== undefined || sharesMemory;
  const settings: MochaSettings = {
    ...{ folder, requires, args: options.args, configModule: options.configModule },
    options: options.forConstructor(config.filter),
    sharedFiles: await sharedFilesOf(project, crossFile, run),
    fixtures: hasFixtures ? (isOneProcess ? 'host' : 'service') : 'undetected',
    hooksPerFile: options.isOn('parallel'),
    stopsRun: options.isOn('bail') && config.retries === 0,
    runLog: path.join(fs.mkdtempSync(path.join(scratchDir, 'mocha-')), 'log'),
  };
  const flags = options.nodeFlags();
  return {
    settings,
    needsOneProcess: isOneProcess && !config.inOrder,
    launch(_file, { pipeline }) {
      const env = { MOCHA_WORKER_ID: String(pipeline - 1) };
      return { command: hostCommand('mocha', { cwd: root, flags, env }) };
    },
  };
}

export async function startSuite(project: MochaProject, run: RunFacts, context: AdapterContext): Promise<StartedSuite> {
  const { suite, options } = project;
  const host = await prepare(project, run, context);
  const { settings } = host;
  const env = { ...suite.env, [EnvVariables.PIPELINE_COUNT]: String(run.pipelineCount) };
  const fixtures = { settings, env, flags: options.nodeFlags() };
  const service =
    settings.fixtures === 'service' ? new FixtureService({ ...fixtures, coverage: run.coverage }, context) : undefined;
  return {
    host,
    env: await service?.setUp(),
    checkSetup: () => checkSetup(readRunLog(settings.runLog)),
    async stop() {
      const artifacts = await service?.tearDown();
      const runLog = readRunLog(settings.runLog);
      if (isLeftSetUp(runLog)) await new FixtureService(fixtures, context).tearDownAfterCrash();
      checkRootHooks(runLog);
      return artifacts;
    },
  };
}
