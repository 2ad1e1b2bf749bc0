import fs from 'node:fs';
import path from 'node:path';
import type { Env } from '../../core/command.js';
import type { FoundFile } from '../../core/discovery.js';
import { distPath } from '../../core/dist-path.js';
import { projectPath } from '../../core/paths.js';
import type { Host } from '../../core/protocol/host.js';
import { plural } from '../../core/text.js';
import { UsageError } from '../../core/usage-error.js';
import { installCommand } from '../installed.js';
import { hostCommand } from '../node-command.js';
import { leaveToScript } from '../project-steps.js';
import { CannotSplit } from '../refuse.js';
import type { Adapter, AdapterContext, StartedSuite } from '../runner.js';
import { tsxFlags, typeScriptFlags } from '../typescript-flags.js';
import { canRun, findNodeFiles, isTypeScript } from './files.js';
import { type NodeOptions, readNodeOptions } from './options.js';
import type { NodeSettings, NodeSetupRequest } from './protocol.js';
import { reportersOf, reportFor } from './report.js';

const typeScriptHint = (root: string): string =>
  `Install tsx with \`${installCommand(root, 'tsx')}\`, or use Node 22.18 or later.`;

/** Has Node check the flags, so that a misspelt option is one error and not a crash of every file. */
async function checkFlags(flags: readonly string[], { capture, config }: AdapterContext): Promise<void> {
  const unchecked = flags.filter((flag) => !/^--(import|require|test-name-pattern)=|^--test-only$/.test(flag));
  if (unchecked.length === 0) return;
  const args = [...unchecked, '--version'];
  const { code, stderr } = await capture({ program: process.execPath, args, cwd: config.root });
  if (code === 0) return;
  throw new UsageError(`Node refuses its options: ${stderr.split('\n')[0]?.replace(`${process.execPath}: `, '')}`, {
    hint: 'See node --help for those that this version has.',
  });
}

/** Node's config file can set up its test runner, which would then start inside every test process. */
function refuseRunnerConfig(options: NodeOptions, root: string): void {
  const byDefault = options.flags.includes('--experimental-default-config-file') ? 'node.config.json' : undefined;
  const name = options.valueOf('--experimental-config-file') ?? byDefault;
  const file = name && path.resolve(root, name);
  if (file && fs.existsSync(file) && /"test(Runner|-[\w-]+)?"\s*:/.test(fs.readFileSync(file, 'utf8'))) {
    throw new CannotSplit(`${name} sets options of Node's test runner.`, { hint: 'Give them in the test script.' });
  }
}

/** Drops the TypeScript files, since `node --test` doesn't look for them where it can't run them. */
function withoutTypeScript(found: readonly FoundFile[], { config, notify }: AdapterContext): readonly FoundFile[] {
  const rest = found.filter(({ absolutePath }) => !isTypeScript(absolutePath));
  if (rest.length === 0 || rest.length === found.length) return found;
  const files = plural(found.length - rest.length, 'TypeScript file');
  notify('warning', `Left out ${files}, which this Node can't run. ${typeScriptHint(config.root)}`);
  return rest;
}

async function startGlobalSetup(
  file: string,
  flags: readonly string[],
  context: AdapterContext,
): Promise<Omit<StartedSuite, 'host'>> {
  const cwd = context.config.root;
  const args = [...flags, distPath('host/node-setup.cjs')];
  const service = context.startService('The global setup', { program: process.execPath, args, cwd });
  return {
    env: await service.ask<Env>({ type: 'setup', file: path.resolve(cwd, file) } satisfies NodeSetupRequest),
    stop: () => service.ask<undefined>({ type: 'teardown' } satisfies NodeSetupRequest),
  };
}

export const openSuite: Adapter = async (suite, context) => {
  const { root, filter, bootstrap, passThrough } = context.config;
  const { program, args = [] } = suite.script ?? {};
  const borp = program === 'borp' ? await (await import('./borp.js')).readBorp(suite, context) : undefined;
  const build = borp?.build;
  const options = readNodeOptions(borp?.args ?? args, [...suite.passThrough, ...passThrough]);
  for (const name of options.unapplied) leaveToScript(`Node's ${name}`, context);
  refuseRunnerConfig(options, root);
  const ownFlags = [
    ...((program === 'tsx' && tsxFlags(root)) || []),
    ...(build?.hasSourceMaps ? ['--enable-source-maps'] : []),
    // Node runs a test that matches any of its patterns, so another beside --filter would widen it.
    ...options.flags.filter((flag) => filter === undefined || !flag.startsWith('--test-name-pattern=')),
    ...(filter === undefined ? [] : [`--test-name-pattern=${filter}`]),
  ];
  await checkFlags(ownFlags, context);
  const forTypeScript = typeScriptFlags(root, ownFlags, Boolean(suite.script));
  const found = await (build && suite.include.length === 0
    ? build.findTests(options.operands)
    : findNodeFiles(root, { include: suite.include, script: options.operands }));
  const isNamed = suite.include.length > 0 || options.operands.some((arg) => isTypeScript(arg) && !arg.startsWith('!'));
  const isolation = options.valueOf('--test-isolation') ?? options.valueOf('--experimental-test-isolation');
  const mayMeasure = program === 'borp' || args.includes('--experimental-test-coverage');
  const coveragePolicy = async () =>
    (await import('./coverage-policy.js'))[program === 'borp' ? 'borpPolicy' : 'nodePolicy'](args, root);
  const testTimeoutMs = Number(options.valueOf('--test-timeout')) || undefined;

  return {
    title: `node:test ${process.versions.node}`,
    discovery: {
      files: forTypeScript || isNamed || build ? found : withoutTypeScript(found, context),
      accepts: canRun,
    },
    // A process that updates snapshots writes only its own, and under --test-only Node decides late what it reports.
    keepsFilesWhole: ownFlags.some((flag) => /^--test-(update-snapshots|only)$/.test(flag)),
    coveragePolicy: mayMeasure ? coveragePolicy : undefined,
    defaultChunkSize: isolation === 'none' ? 'auto' : 1,
    workerLimit: isolation === 'none' ? 1 : Number(options.valueOf('--test-concurrency')) || undefined,
    commonFiles: build && (() => build.inputs),
    report: reportFor(suite, reportersOf(options), testTimeoutMs ?? borp?.defaultTimeoutMs, context),

    async start({ files }) {
      const typed = [
        bootstrap ?? '',
        ...files.map(({ absolutePath }) => build?.outputs[absolutePath] ?? absolutePath),
      ].find(isTypeScript);
      if (typed && !forTypeScript) {
        const message = `Node ${process.versions.node} can't run ${projectPath(root, typed)}, which is TypeScript.`;
        throw new UsageError(message, { hint: typeScriptHint(root) });
      }
      const flags = [...((typed && forTypeScript) || []), ...ownFlags];
      await build?.compile();
      const settings: NodeSettings = { bootstrap, testTimeoutMs, compiled: build?.outputs };
      const globalSetup = options.valueOf('--test-global-setup');
      const launch: Host['launch'] = (_file, { pipeline }) => ({
        command: hostCommand('node', {
          cwd: root,
          flags: ['--test-reporter=dot', '--expose-internals', ...flags],
          env: { NODE_TEST_WORKER_ID: String(pipeline) },
        }),
      });
      const host = { settings, launch, closesQuietly: true };
      return { host, ...(globalSetup && (await startGlobalSetup(globalSetup, flags, context))) };
    },
  };
};
