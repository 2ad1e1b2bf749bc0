import path from 'node:path';
import { distPath } from '../../core/dist-path.js';
import { includedOr } from '../find-files.js';
import { installedRunner } from '../installed.js';
import { hostCommand } from '../node-command.js';
import { CannotSplit, refusalsFor } from '../refuse.js';
import type { Adapter } from '../runner.js';
import { bootstrapFlags, findInSources, isScript, runnerArgs } from '../shared-process.js';
import { type AvaProject, type AvaRequest, type AvaSettings, usesThreads } from './protocol.js';

const REFUSALS = {
  ...refusalsFor('Use "paralane watch".', '--watch', '-w'),
  ...refusalsFor("Use paralane's own --parallel=N.", '--concurrency', '-c'),
  ...refusalsFor("Use paralane's own --reporter=tap.", '--tap', '-t'),
};

/** V8's default. A host leaves the optimizer alone where a flag names it, and each new thread would pay for a change. */
const FOR_THREADS = { flags: ['--opt'] };

const SHARED_WORKER = /@ava\/(?:cooperate|get-port)|\bregisterSharedWorker\b/;

export const openSuite: Adapter = async (suite, context) => {
  const { root, filter, keepDependencies, wholeScript, debugger: inspect } = context.config;
  const { folder, version } = installedRunner('ava', root, 6);
  const args = runnerArgs(suite, context, REFUSALS);
  if (args[0] === 'reset-cache') throw new CannotSplit('With reset-cache, AVA runs no test.');
  const command = { program: process.execPath, args: [distPath('host/ava-service.cjs')], cwd: root, env: suite.env };
  const service = context.startService('AVA', command);
  const project = await service.ask<AvaProject>({ type: 'open', folder, args } satisfies AvaRequest);
  if (project.needsAva) throw new CannotSplit(`Only AVA itself can ${project.needsAva}.`);
  if (findInSources([path.join(root, 'package.json'), ...project.files], SHARED_WORKER)) {
    throw new CannotSplit("AVA's shared workers need all files in one process.", { command: 'ava' });
  }
  for (const key of project.leftOut) {
    if (wholeScript) throw new CannotSplit(`Only AVA itself acts on its option ${key}.`, { command: 'ava' });
    context.leaveOut(`AVA's option ${key}`);
  }
  const { options, hasProviders } = project;
  // A debugger attaches to the host's main thread.
  const workerThreads = options.workerThreads && !inspect;
  return {
    title: `AVA ${version}`,
    discovery: { files: await includedOr(project.files, suite.include, root, isScript), accepts: isScript },
    defaultChunkSize: workerThreads || keepDependencies ? 'auto' : 1,
    passesWithNoTests: false,
    workerLimit: options.serial ? 1 : options.concurrency || undefined,
    // The config may import modules and read variables, and this is all that comes of those.
    extraSettings: JSON.stringify({ ...options, chalkOptions: undefined, updateSnapshots: undefined }),
    async start() {
      const providerStates = await service.ask<unknown>({ type: 'compile' } satisfies AvaRequest);
      const nodeArguments = [...options.nodeArguments, ...bootstrapFlags(context)];
      const preloads = filter ? [[distPath('host/ava-filter.mjs'), folder, filter]] : [];
      const settings: AvaSettings = {
        folder,
        options: Object.assign({}, options, {
          providerStates,
          workerThreads,
          nodeArguments,
          require: [...preloads, ...options.require],
        }),
        timeoutMs: inspect ? 0 : project.timeoutMs,
        keepsDependencies: keepDependencies,
        // The compiled files are not made before the run is planned, so they would hide an edit of their sources.
        recordsInputs: !hasProviders,
      };
      const asWorker = (shared: boolean) => ({
        flags: [...(shared ? ['--expose-internals'] : []), ...nodeArguments, '--enable-source-maps'],
        env: { NODE_ENV: suite.env.NODE_ENV ?? process.env.NODE_ENV ?? 'test', ...options.environmentVariables },
      });
      return {
        host: {
          settings,
          isolatesFiles: usesThreads(settings, true),
          launch: (_file, { shared }) => ({
            command: hostCommand('ava', {
              cwd: root,
              ...(usesThreads(settings, shared) ? FOR_THREADS : asWorker(shared)),
            }),
          }),
        },
      };
    },
  };
};
