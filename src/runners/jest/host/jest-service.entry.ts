// Stands in for Jest's main process: it reads the config, finds the test files, and runs the global setup and teardown.
import fs from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { distPath } from '../../../core/dist-path.js';
import { envChanges } from '../../../core/env-changes.js';
import { EnvVariables } from '../../../core/env-variables.js';
import type { Artifact } from '../../../core/protocol/records.js';
import { startCodeCache } from '../../../host/compiling/code-cache.js';
import type { Probe } from '../../../host/probe.js';
import { recordServiceInputs, serveRequests } from '../../../host/service.js';
import type {
  CoverageSumRequest,
  OpenReply,
  OpenRequest,
  ServiceRequest,
  SetupReply,
  SetupRequest,
} from '../protocol.js';
import { type Configs, needsFreshModules, readConfigs } from './configs.js';
import { coverageOptions, withCoveredSources } from './coverage.js';
import { coverageSettings } from './coverage-settings.js';
import { sumCoverage } from './coverage-sum.js';
import { discover, type Project, projectsOf } from './discovery.js';
import { runGlobalHooks } from './global-hooks.js';
import { deferSnapshotWriter } from './inline-snapshots.js';
import { RUNNER_CODE } from './inputs.js';
import { JestPackages, type RunPlan } from './packages.js';
import { ProjectReporters, wantsResults } from './reporters.js';
import { findObsoleteFiles, mustOutlastTests, type StartedRun, tearDown } from './teardown.js';

const envAtStart = { ...process.env };
process.env.NODE_ENV ??= 'test';

const inputs = recordServiceInputs(RUNNER_CODE);
const unrecorded = <Result>(work: () => Promise<Result>): Promise<Result> => inputs?.ignoring(work) ?? work();

let codeCache: Probe | undefined;
let opened: { jest: JestPackages; configs: Configs; projects: readonly Project[]; ownFolders: readonly string[] };
let run: StartedRun & { scratch: string };

async function open(request: OpenRequest): Promise<OpenReply> {
  if (request.codeCache) codeCache ??= startCodeCache(request.codeCache, ['service'], []);
  const jest = new JestPackages(request.jestFolder);
  deferSnapshotWriter(jest);
  const configs = await readConfigs(jest, request).catch((error: Error) => {
    // Jest's errors have a heading such as "● Validation Error:" above their sentence.
    error.message = stripVTControlCharacters(error.message).replace(/^\W*(.+?):?\n\s+/, '$1: ');
    throw error;
  });
  const { globalConfig, workerLimit } = configs;
  const projects = await unrecorded(() => discover(jest, globalConfig, configs.projects));
  for (const { rootDir, cacheDirectory } of configs.projects) {
    inputs?.config(rootDir);
    inputs?.ignore(cacheDirectory);
  }
  // These two choose test files by more than their names.
  const choosesByContent = Boolean(globalConfig.filter || globalConfig.findRelatedTests);
  const caches = [request.codeCache ?? [], configs.projects.map(({ cacheDirectory }) => cacheDirectory)].flat();
  opened = { jest, configs, projects, ownFolders: [distPath(''), ...caches] };
  return {
    files: [...new Set(projects.flatMap(({ tests }) => [...tests]))].sort(),
    searchedFolders: choosesByContent ? [] : [...new Set(configs.projects.flatMap(({ roots }) => roots))],
    extensions: projects.flatMap(({ config }) => config.moduleFileExtensions).filter((end) => !/json|node/.test(end)),
    workerLimit,
    ...configs.unsupported,
    passesWithNoTests: configs.passesWithNoTests,
    obsoleteSnapshotFiles:
      globalConfig.updateSnapshot === 'all'
        ? []
        : await findObsoleteFiles(
            jest,
            projects.filter(({ tests }) => tests.size > 0),
            'none',
          ),
    hasReporters: wantsResults(globalConfig),
    prefersV8Coverage: globalConfig.coverageProvider === 'v8',
    needsFreshModules: needsFreshModules(configs),
    coverage: coverageSettings(globalConfig, configs.projects),
  };
}

async function setUp({ files: paths, onlyLists, pipelineCount, coverage, scratch }: SetupRequest): Promise<SetupReply> {
  const { jest, configs, projects, ownFolders } = opened;
  const globalConfig = {
    ...configs.globalConfig,
    ...coverageOptions(configs.globalConfig, coverage),
    maxWorkers: pipelineCount,
  };
  const files = Object.fromEntries(paths.map((file) => [file, projectsOf(projects, file)]));
  const used = new Set(Object.values(files).flat());
  const activeProjects = projects.filter((_, index) => used.has(index));
  const active = activeProjects.map(({ config }) => config);
  process.env[EnvVariables.PIPELINE_COUNT] = String(pipelineCount);
  await runGlobalHooks(jest, 'globalSetup', globalConfig, active);
  const reporters = !onlyLists && wantsResults(globalConfig) ? new ProjectReporters(jest, globalConfig) : undefined;
  await reporters?.start(Object.values(files).flat().length);

  const plan: RunPlan = {
    globalConfig,
    projects: projects.map(({ config, moduleMap }) => ({
      config: withCoveredSources(config, coverage),
      moduleMap: moduleMap.toJSON(),
    })),
    files,
    sourcesFolder: `${scratch}-sources`,
    reportsFolder: reporters && `${scratch}-reports`,
    ownFolders,
    isInBand: configs.workerLimit === 1,
  };
  run = { jest, scratch, plan, projects, active: activeProjects, reporters };
  const planFile = `${scratch}-plan.json`;
  fs.writeFileSync(planFile, JSON.stringify(plan));
  for (const folder of [plan.sourcesFolder, plan.reportsFolder]) if (folder) fs.mkdirSync(folder);
  // Jest passes its own support of colour on to its workers in this way.
  const color = configs.forcesColor ? { FORCE_COLOR: '1' } : {};
  return { planFile, env: await unrecorded(async () => envChanges(envAtStart, { ...color, ...process.env })) };
}

async function reportCoverage({ artifacts }: CoverageSumRequest): Promise<Artifact[]> {
  const { jest, scratch, plan, active } = run;
  const path = `${scratch}-coverage.json`;
  fs.writeFileSync(path, JSON.stringify(await unrecorded(() => sumCoverage(jest, plan, active, artifacts))));
  return [{ kind: 'istanbul', path }];
}

void serveRequests<ServiceRequest>((request) => {
  if (request.type === 'open') return open(request);
  if (request.type === 'setup') return setUp(request);
  if (request.type === 'coverage') return reportCoverage(request);
  if (request.isEarly && mustOutlastTests(run)) return undefined;
  return tearDown(run).finally(() => codeCache?.flush());
});
