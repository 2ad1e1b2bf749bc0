import fs from 'node:fs';
import path from 'node:path';
import { EnvVariables } from '../../core/env-variables.js';
import { projectPath } from '../../core/paths.js';
import { shipped } from '../../core/shipped.js';
import { messageOf } from '../../core/usage-error.js';
import type { MochaSettings, SharedFile } from '../../protocol/mocha.js';
import type { AdapterContext, RunFacts, StartedSuite, Suite } from '../adapter.js';
import { hostCommand } from '../node-command.js';
import { FixtureService, hasGlobalFixtures } from './global-fixtures.js';
import { checkLedger, isLeftSetUp, readLedger } from './ledger.js';
import type { MochaOptions } from './options.js';
import { findReach, type Reach } from './shared-files.js';
import { without } from './spec-files.js';

export interface MochaProject {
  readonly suite: Suite;
  readonly folder: string;
  readonly options: MochaOptions;
  readonly forConstructor: MochaSettings['options'];
  /** From `--file`. */
  readonly leading: readonly string[];
  /** The test files, in Mocha's order. */
  readonly files: readonly string[];
}

async function sharedFilesOf(
  { suite, options, leading, files }: MochaProject,
  run: RunFacts,
  root: string,
): Promise<Pick<Reach, 'withRunHook'> & { sharedFiles: SharedFile[] }> {
  const planned = new Set(run.files.map((file) => file.absolutePath));
  const all = [...new Set([...leading, ...(await without(files, suite.exclude, root)), ...planned])];
  const rules = { ui: String(options.value('ui') ?? 'bdd'), delay: options.isOn('delay') };
  const reach = findReach(options.isOn('parallel') ? [] : all, (file) => planned.has(file), rules);
  const wanted = [...new Set([...leading, ...reach.shared])];
  const unmet = await run.findUnmet(wanted.filter((file) => !planned.has(file)));
  const roleOf = (file: string): SharedFile['role'] =>
    planned.has(file) ? 'planned' : files.includes(file) ? 'unplanned' : 'support';
  const sharedFiles = wanted
    .filter((file) => !unmet.includes(file))
    .map((file) => ({ absolutePath: file, role: roleOf(file) }));
  return { sharedFiles, withRunHook: reach.withRunHook };
}

export async function startSuite(project: MochaProject, run: RunFacts, context: AdapterContext): Promise<StartedSuite> {
  const { config, notify } = context;
  const { root } = config;
  const { options } = project;
  const { sharedFiles, withRunHook } = await sharedFilesOf(project, run, root);
  const requires = [...options.list('require'), ...(config.bootstrap ? [config.bootstrap] : [])];
  const hasFixtures = hasGlobalFixtures(requires, root);

  // A root `before` may take what only one process can have, such as a port.
  const keepsOneProcess = withRunHook !== undefined && config.parallel === 'auto' && run.chunkSize === 'auto';
  if (keepsOneProcess && run.files.length > 1) {
    const why = `${projectPath(root, withRunHook)} has a root "before" or "after" hook, which Mocha runs once for all files`;
    notify('info', `${why}, so they share one process. With --parallel=N, each of N processes runs the hook.`);
  }
  const together = keepsOneProcess || (hasFixtures && config.parallel === 1 && run.chunkSize === 'auto');
  const settings: MochaSettings = {
    ...{ folder: project.folder, options: project.forConstructor, args: options.args },
    ...{ configModule: options.configModule, requires, sharedFiles },
    evicts: run.coverage !== undefined && run.chunkSize !== 1 && !together,
    fixtures: hasFixtures ? (together ? 'host' : 'service') : 'unforeseen',
    hooksPerFile: options.isOn('parallel'),
    stopsRun: options.isOn('bail') && config.retries === 0,
    ledger: path.join(fs.mkdtempSync(path.join(context.scratchDir, 'mocha-')), 'ledger'),
  };

  const flags = options.nodeFlags();
  const startService = (): FixtureService => {
    const env = { ...project.suite.env, [EnvVariables.PIPELINE_COUNT]: String(run.pipelineCount) };
    const args = [...flags, shipped('child/mocha-fixtures.cjs')];
    return new FixtureService({ program: process.execPath, args, cwd: root, env }, settings, context);
  };
  const service = settings.fixtures === 'service' ? startService() : undefined;
  return {
    env: await service?.setUp(),
    host: {
      settings,
      together,
      launch(_file, { pipeline }) {
        const env = { [EnvVariables.MOCHA_WORKER_ID]: String(pipeline - 1) };
        return {
          command: hostCommand('mocha', {
            cwd: root,
            flags: settings.evicts ? ['--expose-internals', ...flags] : flags,
            env,
          }),
        };
      },
    },
    async stop() {
      await service?.tearDown();
      const ledger = readLedger(settings.ledger);
      if (isLeftSetUp(ledger)) {
        // This teardown lacks what the setup kept in memory, so its failure says little.
        await startService()
          .tearDown()
          .catch((error: unknown) => notify('warning', messageOf(error)));
      }
      checkLedger(ledger, { failZero: options.isOn('fail-zero') });
      return undefined;
    },
  };
}
