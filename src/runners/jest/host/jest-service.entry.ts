// Stands in for Jest's main process: it reads the config, finds the test files, and runs the global setup and teardown.
import fs from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { envChanges } from '../../../core/env-changes.js';
import { EnvVariables } from '../../../core/env-variables.js';
import type { Artifact } from '../../../core/protocol/records.js';
import { startCodeCache } from '../../../host/compiling/code-cache.js';
import { requiredProjectFiles } from '../../../host/module-runner/module-inputs.js';
import type { Probe } from '../../../host/probe.js';
import { serveRequests } from '../../../host/service.js';
import type { OpenReply, OpenRequest, ServiceRequest, SetupReply, SetupRequest } from '../protocol.js';
import { type Configs, needsFreshModules, readConfigs } from './configs.js';
import { coverageOptions, unloadedCoverage, withCoveredSources } from './coverage.js';
import { coverageSettings } from './coverage-settings.js';
import { discover, type Project, projectsOf } from './discovery.js';
import { runGlobalHooks } from './global-hooks.js';
import { toolConfigs } from './module-graph.js';
import { JestPackages, type ProjectConfig, type RunPlan } from './packages.js';

const envAtStart = { ...process.env };
process.env.NODE_ENV ??= 'test';

let codeCache: Probe | undefined;
let opened: { jest: JestPackages; configs: Configs; projects: readonly Project[] };
let run: { scratch: string; plan: RunPlan; active: readonly ProjectConfig[] };

async function open(request: OpenRequest): Promise<OpenReply> {
  if (request.codeCache) codeCache ??= startCodeCache(request.codeCache, ['service'], []);
  const jest = new JestPackages(request.jestFolder);
  const configs = await readConfigs(jest, request).catch((error: Error) => {
    // Jest's errors have a heading such as "● Validation Error:" above their sentence.
    error.message = stripVTControlCharacters(error.message).replace(/^\W*(.+?):?\n\s+/, '$1: ');
    throw error;
  });
  const { globalConfig, workerLimit } = configs;
  const projects = await discover(jest, globalConfig, configs.projects);
  opened = { jest, configs, projects };
  return {
    files: [...new Set(projects.flatMap(({ tests }) => [...tests]))].sort(),
    extensions: projects.flatMap(({ config }) => config.moduleFileExtensions).filter((end) => !/json|node/.test(end)),
    workerLimit,
    needsFreshModules: needsFreshModules(configs),
    coverage: coverageSettings(globalConfig, configs.projects),
  };
}

async function setUp({ files: paths, pipelineCount, coverage, scratch }: SetupRequest): Promise<SetupReply> {
  const { jest, configs, projects } = opened;
  const globalConfig = { ...configs.globalConfig, ...coverageOptions(coverage), maxWorkers: pipelineCount };
  const files = Object.fromEntries(paths.map((file) => [file, projectsOf(projects, file)]));
  const used = new Set(Object.values(files).flat());
  const active = projects.filter((_, index) => used.has(index)).map(({ config }) => config);
  process.env[EnvVariables.PIPELINE_COUNT] = String(pipelineCount);
  await runGlobalHooks(jest, 'globalSetup', globalConfig, active);

  const hooks = [...active, globalConfig].flatMap((config) => [config.globalSetup, config.globalTeardown]);
  const configFiles = [configs.configFile, ...hooks, ...active.flatMap(toolConfigs), ...requiredProjectFiles()];
  const plan: RunPlan = {
    globalConfig,
    projects: projects.map(({ config, moduleMap }) => ({
      config: withCoveredSources(config, coverage),
      moduleMap: moduleMap.toJSON(),
    })),
    files,
    configFiles: configFiles.flatMap((file) => file ?? []),
    coveredListFile: `${scratch}-covered`,
  };
  run = { scratch, plan, active };
  const planFile = `${scratch}-plan.json`;
  fs.writeFileSync(planFile, JSON.stringify(plan));
  fs.writeFileSync(plan.coveredListFile, '');
  return { planFile, env: envChanges(envAtStart, process.env) };
}

async function tearDown(): Promise<void> {
  codeCache?.flush();
  await runGlobalHooks(opened.jest, 'globalTeardown', run.plan.globalConfig, run.active);
  if (run.plan.globalConfig.updateSnapshot !== 'all') return;
  // Under `-u`, Jest deletes the snapshot files whose test file is gone.
  type Exports = { buildSnapshotResolver(config: ProjectConfig): unknown; cleanup(...args: unknown[]): unknown };
  const snapshots = opened.jest.load<Exports>('jest-snapshot');
  for (const { config, hasteFS } of opened.projects.filter((project) => run.active.includes(project.config))) {
    snapshots.cleanup(hasteFS, 'all', await snapshots.buildSnapshotResolver(config), config.testPathIgnorePatterns);
  }
}

async function reportUnloadedSources(): Promise<Artifact[]> {
  const { scratch, plan } = run;
  // Jest counts sources that no test loaded only where `collectCoverageFrom` is set.
  if (plan.globalConfig.collectCoverageFrom.length === 0) return [];
  const path = `${scratch}-unloaded.json`;
  const coverage = await unloadedCoverage(opened.jest, plan.globalConfig, opened.projects, plan.coveredListFile);
  fs.writeFileSync(path, JSON.stringify(coverage));
  return [{ kind: 'istanbul', path }];
}

void serveRequests<ServiceRequest>((request) => {
  if (request.type === 'open') return open(request);
  if (request.type === 'setup') return setUp(request);
  return request.type === 'teardown' ? tearDown() : reportUnloadedSources();
});
