import { randomUUID } from 'node:crypto';
import path from 'node:path';
import { distPath } from '../../core/dist-path.js';
import { envFrom } from '../../core/env-changes.js';
import type { Artifact } from '../../core/protocol/records.js';
import { plural } from '../../core/text.js';
import { codeCachePath } from '../../storage/state-folder.js';
import { includedOr } from '../find-files.js';
import { hostCommand } from '../node-command.js';
import { CannotSplit } from '../refuse.js';
import type { Adapter, OpenSuite } from '../runner.js';
import { splitArgs } from './args.js';
import { coveragePolicy } from './coverage-policy.js';
import type { JestSettings, OpenReply, ServiceRequest, SetupReply } from './protocol.js';
import { jestCall } from './wrappers.js';

/** Jest fails a run on these files, so paralane does too, even if every test file is replayed from the cache. */
function failingOnObsolete(files: readonly string[]): Pick<OpenSuite, 'report'> {
  const message = `Jest fails on ${plural(files.length, 'obsolete snapshot file')}, which -u removes: ${files.join(', ')}.`;
  return files.length > 0 ? { report: () => Promise.reject(new Error(message)) } : {};
}

export const openSuite: Adapter = async (
  suite,
  { config, projectRoot, scratchDir, startService, notify, leaveOut },
) => {
  const { root, bootstrap, failOnLeak } = config;
  const { jest, title, wrapper, ...call } = jestCall(suite, root);
  const { args, nodeFlags: flagsAmongArgs } = splitArgs(call.args, [...suite.passThrough, ...config.passThrough]);
  const nodeFlags = [...call.nodeFlags, ...flagsAmongArgs];
  const service = startService('Jest', {
    program: process.execPath,
    args: [...nodeFlags, distPath('host/jest-service.cjs')],
    cwd: root,
    env: suite.env,
  });
  const ask = <Reply>(request: ServiceRequest): Promise<Reply> => service.ask<Reply>(request);
  const found = await ask<OpenReply>({
    type: 'open',
    jestFolder: jest.folder,
    wrapper,
    args,
    filter: config.filter,
    codeCache: codeCachePath(projectRoot),
  });
  if (found.otherCommand) throw new CannotSplit(`With --${found.otherCommand}, Jest runs no test.`);
  for (const option of found.leftOut) {
    if (config.wholeScript) throw new CannotSplit(`Only Jest itself acts on its option ${option}.`);
    leaveOut(`Jest's option ${option}`);
  }
  if (found.hasReporters && (config.cache || config.queue)) {
    notify(
      'warning',
      "Jest's reporters get only the files that run here, and none from the cache or from other workers.",
    );
  }
  /** An idle service would hold a fifth of a small run's memory. */
  async function endEarly(): Promise<string[] | undefined> {
    const problems = await ask<string[] | undefined>({ type: 'teardown', isEarly: true });
    if (problems) await service.stop();
    return problems;
  }
  const accepts = (file: string): boolean => found.extensions.includes(path.extname(file).slice(1));

  return {
    title,
    discovery: { files: await includedOr(found.files, suite.include, root, accepts), accepts },
    searchedFolders: suite.include.length > 0 ? undefined : found.searchedFolders,
    defaultChunkSize: 'auto',
    workerLimit: found.workerLimit,
    coveragePolicy: coveragePolicy(found.coverage, root),
    passesWithNoTests: found.passesWithNoTests,
    ...failingOnObsolete(found.obsoleteSnapshotFiles.map((file) => path.relative(projectRoot, file))),

    async start({ files, onlyLists, pipelineCount, coverage }) {
      if (coverage?.perFile && found.prefersV8Coverage) {
        notify('info', 'Jest measures with its babel provider, since v8 gives no coverage of a single test file.');
      }
      const { env, planFile } = await ask<SetupReply>({
        type: 'setup',
        onlyLists,
        files: files.map((file) => file.absolutePath),
        pipelineCount,
        coverage,
        scratch: path.join(scratchDir, `jest-${randomUUID()}`),
      });
      const earlyEnd = onlyLists ? undefined : endEarly();
      earlyEnd?.catch(() => {});
      const needsAllLines = Boolean(config.junit ?? config.blob);
      const needsFreshModules = jest.major < 29 ? 'it is older than Jest 29' : found.needsFreshModules;
      const keepsDependencies = config.keepDependencies && !needsFreshModules;
      if (config.keepDependencies && !keepsDependencies) {
        notify('info', `Jest loads dependencies anew for each file, because ${needsFreshModules}.`);
      }
      const settings: JestSettings = {
        jestFolder: jest.folder,
        planFile,
        bootstrap,
        failOnLeak,
        needsAllLines,
        keepsDependencies,
      };
      const launch = (pipeline: number) =>
        hostCommand('jest', { cwd: root, flags: nodeFlags, env: { JEST_WORKER_ID: String(pipeline) } });
      return {
        env: envFrom(env),
        host: {
          settings,
          isolatesFiles: !keepsDependencies,
          launch: (_file, { pipeline }) => ({ command: launch(pipeline) }),
        },
        mergesArtifacts: 'runner',
        async stop(artifacts, accept) {
          const problems: string[] = [];
          try {
            if (coverage)
              accept(await ask<Artifact[]>({ type: 'coverage', artifacts: artifacts.map((one) => one.path) }));
          } finally {
            problems.push(...((await earlyEnd) ?? (await ask<string[]>({ type: 'teardown' }))));
          }
          if (problems.length > 0) throw new Error(problems.join(' '));
          return undefined;
        },
      };
    },
  };
};
