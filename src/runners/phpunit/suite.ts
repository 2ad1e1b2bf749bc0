import fs from 'node:fs';
import path from 'node:path';
import type { FoundFile } from '../../core/discovery.js';
import type { Launch } from '../../core/protocol/host.js';
import type { Adapter } from '../runner.js';
import { attributeRequirements } from './attributes.js';
import { prepareCoverage, requireDriver } from './coverage.js';
import { discover, filesOf } from './discovery.js';
import { refusePest, vendorFolder } from './install.js';
import { reportLeftOut } from './left-out.js';
import { readOptions, selectionArgs } from './options.js';
import { Php } from './php.js';
import { type Project, readProject } from './project.js';
import { phpRequirements } from './requirements.js';
import { planStartup } from './startup.js';
import { checkDeprecationLimits } from './symfony-bridge.js';

/** Writes every test file with the groups of its folder, for host/FileLoader.php. Filters don't narrow the list. */
function writeIndex(php: Php, project: Project, found: readonly FoundFile[]): string {
  const index = Object.fromEntries([
    ...found.map(({ absolutePath }) => [absolutePath, []]),
    ...(project.suites ?? []).flatMap(({ files }) => files.map((file) => [file.path, file.groups])),
  ]);
  const indexFile = path.join(php.scratchDir, 'index.json');
  fs.writeFileSync(indexFile, JSON.stringify(index));
  return indexFile;
}

export const openSuite: Adapter = async (suite, context) => {
  const { config } = context;
  refusePest(config.root, suite);
  const options = readOptions(suite, config);
  const php = new Php(context, suite.env);
  const project = await readProject(php, options, config);
  reportLeftOut(suite, options, project, context);
  if (config.coverage) requireDriver(project);

  const { chosen, ...discovery } = await discover(suite, project, options, context);
  const vendorDir = vendorFolder(config.root);
  const bootstraps = [options.bootstrap ?? project.bootstrap, ...(chosen ?? []).map(({ bootstrap }) => bootstrap)];
  const loaders = [path.join(vendorDir, 'autoload.php'), ...bootstraps.flatMap((file) => file ?? [])];
  // PHPUnit loads the bootstraps of the suites that its own options select.
  const hasSuiteBootstraps = chosen && project.suites?.some(({ bootstrap }) => bootstrap);
  const suiteArgs = hasSuiteBootstraps ? [`--testsuite=${chosen.map(({ name }) => name).join()}`] : [];
  const paths = options.has('--no-extensions') ? [] : discovery.files.map(({ absolutePath }) => absolutePath);
  const declaredRequirements = await attributeRequirements(php, project, paths);
  return {
    title: `PHPUnit ${project.version}`,
    discovery: {
      ...discovery,
      declaredRequirements,
      requirements: phpRequirements(php, project.entry, vendorDir, loaders),
    },
    runtime: project.runtime,
    defaultChunkSize: 1,
    // Each part would shuffle the tests in its own way.
    keepsFilesWhole:
      project.shufflesTests || options.args.some((arg) => /^--(random-order$|order-by=.*random)/.test(arg)),
    passesWithNoTests: project.failsWhenEmpty || options.has('--fail-on-empty-test-suite') ? false : undefined,
    async start(run) {
      const coverage = run.coverage && (await prepareCoverage(run.coverage, { php, project, options }, context));
      const commonInputs = [options.configFile ?? [], path.join(config.root, 'composer.lock')].flat();
      const setupFiles = [...commonInputs, ...loaders, path.join(vendorDir, 'composer/autoload_files.php')];
      const startup = planStartup({ php, project, options, projectRoot: context.projectRoot, setupFiles }, run);
      const ini = { ...startup.ini, ...coverage?.ini, ...(options.prepend && { auto_prepend_file: options.prepend }) };
      const command = php.command('host', ini, coverage?.env);
      const repeated = filesOf(chosen ?? []).filter(({ suites = [] }) => suites.length > 1);
      const settings = {
        ...startup.settings,
        entry: project.entry,
        args: [...options.args, ...suiteArgs, ...selectionArgs(config, project.version)],
        indexFile: writeIndex(php, project, discovery.files),
        suitesOfRepeatedFiles: Object.fromEntries(repeated.map((file) => [file.absolutePath, file.suites])),
        deprecationsDir: fs.mkdtempSync(path.join(php.scratchDir, 'deprecations-')),
        cachePrefix: path.join(php.scratchDir, 'cache-'),
        coveragePaths: coverage?.paths,
        keepsPhpCoverage: Boolean(config.coverage?.php),
        vendorDir,
        isolatesProcesses: Boolean(project.isolatesProcesses) || options.args.includes('--process-isolation'),
        commonInputs,
      };
      const launch = (): Launch => {
        fs.mkdirSync(startup.codeFolder, { recursive: true });
        return { command };
      };
      return {
        host: { launch, settings, forksPerFile: startup.settings.forks },
        // Paraunit's extension, if phpunit.xml still has it, is activated by PARAUNIT_PROCESS_UNIQUE_ID and needs this.
        env: { PARAUNIT_LOG_DIR: php.scratchDir },
        mergesArtifacts: 'php',
        async stop(artifacts) {
          const merged = await coverage?.merge(artifacts);
          const isLimited = checkDeprecationLimits(settings.deprecationsDir);
          if (isLimited && (config.shard || config.queue))
            context.leaveOut("the limits of Symfony's bridge across machines");
          return merged;
        },
      };
    },
  };
};
