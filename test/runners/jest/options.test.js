// Every option and config key of Jest, and what paralane does with it. A new one in Jest fails this test until it is placed.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import path from 'node:path';
import { test } from 'node:test';
import { splitArgs } from '#src/runners/jest/args.js';
import { readConfigs } from '#src/runners/jest/host/configs.js';
import { JestPackages } from '#src/runners/jest/host/packages.js';
import { findUnsupported } from '#src/runners/jest/host/unsupported.js';
import { sandbox } from '../../support/sandbox.js';

const words = (text) => text.trim().split(/\s+/);

const TABLE = {
  /** Jest's own code reads these from the config that it is given, as it finds, loads and runs the files. */
  passedToJest:
    words(`all automock cache cacheDirectory ci clearMocks config dependencyExtractor detectLeaks displayName
    errorOnDeprecated expand extensionsToTreatAsEsm fakeTimers filter findRelatedTests globals haste id injectGlobals
    maxConcurrency moduleDirectories moduleFileExtensions moduleNameMapper modulePathIgnorePatterns modulePaths preset
    prettierPath randomize resetMocks resetModules resolver restoreMocks rootDir roots runTestsByPath runner runnerOptions
    runtime sandboxInjectedGlobals seed setupFiles setupFilesAfterEnv silent skipFilter skipNodeResolution snapshotFormat
    snapshotResolver snapshotSerializers testEnvironment testEnvironmentOptions testLocationInResults testMatch
    testNamePattern testPathIgnorePatterns testPathPatterns testRegex testRunner testTimeout transform
    transformIgnorePatterns unmockedModulePathPatterns waitForUnhandledRejections watchman cwd nonFlagArgs`),
  /** Paralane does for these what Jest's main process would. Other tests of this folder show each. */
  honoured: words(`color colors detectOpenHandles globalSetup globalTeardown ignoreProjects json maxWorkers outputFile
    passWithNoTests projects reporters runInBand selectProjects testResultsProcessor updateSnapshot workerIdleMemoryLimit`),
  /** These hold under `coverage` and --whole-script. Otherwise the recap names the thresholds. */
  coverage: words(`collectCoverage collectCoverageFrom coverage coverageDirectory coveragePathIgnorePatterns
    coverageProvider coverageReporters coverageThreshold forceCoverageMatch`),
  /** These change only what Jest prints, how it manages its workers, or when it ends a run that has failed anyway. */
  harmless:
    words(`bail debug forceExit logHeapUsage noSCM noStackTrace notify notifyMode openHandlesTimeout replname showSeed
    slowTestThreshold useStderr verbose watch watchAll watchPathIgnorePatterns watchPlugins workerGracefulExitTimeout
    workerThreads`),
  /** The recap names these, and under --whole-script Jest itself runs. */
  named: words(`changedFilesWithAncestor changedSince lastCommit onlyChanged onlyFailures shard testFailureExitCode
    testSequencer`),
  /** With these Jest runs no test, so its command runs whole. */
  otherCommand: words('clearCache collectTests listTests showConfig'),
};

test('every option of the installed Jest has its place in the table', async (t) => {
  const jest = new JestPackages(path.dirname(createRequire(import.meta.url).resolve('jest/package.json')));
  const config = JSON.stringify({ rootDir: sandbox(t).root });
  const { globalConfig, projects, unsupported } = await readConfigs(jest, { args: ['--config', config, '--watch'] });
  assert.deepEqual(unsupported, { otherCommand: undefined, leftOut: [] });
  const { yargsOptions } = jest.loadFile(['jest-cli'], '.');
  const known = Object.values(TABLE).flat();
  const all = new Set(
    [yargsOptions, globalConfig, projects[0], jest.load('jest-config').defaults].flatMap(Object.keys),
  );
  assert.deepEqual(
    [...all].filter((name) => !known.includes(name)),
    [],
  );
  assert.equal(new Set(known).size, known.length);
});

test('an option that is not acted on is named, and refused after -- if it would break the run', () => {
  for (const name of TABLE.named) assert.deepEqual(findUnsupported({}, { [name]: '7' }).leftOut, [name]);
  for (const name of TABLE.otherCommand) assert.equal(findUnsupported({ [name]: true }, {}).otherCommand, name);
  for (const name of [...TABLE.named, ...TABLE.otherCommand].filter((one) => one !== 'testFailureExitCode')) {
    assert.throws(() => splitArgs([], [`--${name}`]), new RegExp(`--${name} can't be passed`));
  }
});
