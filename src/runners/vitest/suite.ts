import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { distPath } from '../../core/dist-path.js';
import { envFrom } from '../../core/env-changes.js';
import type { Host } from '../../core/protocol/host.js';
import type { Artifact } from '../../core/protocol/records.js';
import { UsageError } from '../../core/usage-error.js';
import { expandedArgs } from '../../script/wildcards.js';
import { codeCacheFolder } from '../../storage/code-cache.js';
import { includedOr } from '../find-files.js';
import { findPackage, type InstalledPackage, installCommand, installedRunner } from '../installed.js';
import { hostCommand } from '../node-command.js';
import { CannotSplit } from '../refuse.js';
import type { Adapter } from '../runner.js';
import { vitestArgs } from './args.js';
import { coveragePolicy } from './coverage-policy.js';
import {
  type OpenReply,
  RUN_LOG_SUFFIX,
  type SetupReply,
  type VitestRequest,
  type VitestSettings,
  WORKER_VARIABLE,
} from './protocol.js';

const accepts = (file: string): boolean => /\.[cm]?[jt]sx?$/.test(file);

function checkCoverageProvider(provider: string, root: string, vitest: InstalledPackage): void {
  if (provider === 'custom') {
    throw new UsageError("A custom coverage provider of Vitest's can't be merged.", {
      hint: 'Choose a built-in one with: -- --coverage.provider=v8',
    });
  }
  const name = `@vitest/coverage-${provider}`;
  if (findPackage(name, root) ?? findPackage(name, vitest.folder)) return;
  throw new UsageError(`Vitest needs ${name} for coverage, and it is not installed.`, {
    hint: `Install it with: ${installCommand(root, `${name}@${vitest.version}`)}`,
  });
}

function hostFor(root: string, { files, workers }: SetupReply, settings: VitestSettings, loadsAhead: boolean): Host {
  return {
    settings,
    loadsAhead,
    kindOf: (file) => files[file.absolutePath],
    launch(file, { pipeline }) {
      const index = files[file.absolutePath];
      const { env = [], execArgv = [] } = workers[index ?? -1] ?? {};
      const ids = { VITEST_POOL_ID: String(pipeline), [WORKER_VARIABLE]: String(index) };
      return {
        command: hostCommand('vitest', {
          cwd: root,
          flags: ['--expose-internals', ...execArgv],
          env: { ...envFrom(env), ...ids },
        }),
      };
    },
  };
}

export const openSuite: Adapter = async (
  suite,
  { config, projectRoot, scratchDir, startService, notify, leaveOut },
) => {
  const { root, bootstrap, failOnLeak } = config;
  const args = vitestArgs(expandedArgs(suite.script, root), [...suite.passThrough, ...config.passThrough]);
  const vitest = installedRunner('vitest', root, 3);
  const runner = { vitest: vitest.folder, major: vitest.major };
  const service = startService('Vitest', {
    program: process.execPath,
    args: ['--expose-internals', distPath('host/vitest-service.cjs')],
    cwd: root,
    env: suite.env,
  });
  const ask = <Reply>(request: VitestRequest): Promise<Reply> => service.ask<Reply>(request);
  const found = await ask<OpenReply>({
    type: 'open',
    ...runner,
    args,
    filter: config.filter,
    wantsCoverage: config.wholeScript && !config.coverage ? undefined : config.coverage !== undefined,
    allLines: Boolean(config.junit ?? config.blob),
    codeCache: codeCacheFolder(projectRoot),
    scratch: path.join(scratchDir, `vitest-${randomUUID().slice(0, 8)}`),
  });
  // Filters may well select only files that paralane can run.
  if (found.unknownPool && config.filters.length === 0)
    throw new CannotSplit(found.unknownPool.reason, found.unknownPool);
  if (config.wholeScript && found.ignored.length > 0)
    throw new CannotSplit(`Only Vitest itself applies ${found.ignored.join(' and ')}.`);
  for (const setting of found.ignored) leaveOut(setting);
  if (found.hasReporters && (config.cache || config.queue)) {
    notify(
      'warning',
      "Vitest's reporters get only the files that run here, and none from the cache or from other workers.",
    );
  }
  const standsIn = config.wholeScript && found.coverage.enabled;
  if (standsIn && (found.coverageProvider === 'custom' || found.coverage.thresholds?.autoUpdate)) {
    throw new CannotSplit('Only Vitest itself can use a custom coverage provider, or update its thresholds.');
  }
  if (config.coverage || standsIn) checkCoverageProvider(found.coverageProvider, root, vitest);

  return {
    title: `Vitest ${vitest.version}`,
    discovery: { files: await includedOr(found.files, suite.include, root, accepts), accepts },
    defaultChunkSize: found.isolates ? 1 : 'auto',
    workerLimit: found.workerLimit,
    searchedFolders: suite.include.length > 0 ? undefined : found.searchedFolders,
    triggers: found.triggers,
    passesWithNoTests: found.passesWithNoTests,
    coveragePolicy: coveragePolicy(found.coverage),

    async start({ files, onlyLists, pipelineCount, coverage }) {
      const paths = files.map((file) => file.absolutePath);
      const reply = await ask<SetupReply>({
        type: 'setup',
        onlyLists,
        root: projectRoot,
        files: paths,
        pipelineCount,
        bootstrap,
        coverage,
      });
      return {
        host: hostFor(
          root,
          reply,
          { ...runner, address: reply.address, failOnLeak },
          reply.loadsAhead && !config.inspect && !config.inspectBrk,
        ),
        mergesArtifacts: 'runner',
        async stop(artifacts, accept) {
          const paths = artifacts.map((one) => one.path);
          const raw = paths.filter((file) => !file.endsWith(RUN_LOG_SUFFIX));
          const logs = paths.filter((file) => file.endsWith(RUN_LOG_SUFFIX));
          try {
            if (coverage) accept(await ask<Artifact[]>({ type: 'coverage', raw }));
          } finally {
            await ask({ type: 'teardown', logs });
          }
          return [];
        },
      };
    },
  };
};
