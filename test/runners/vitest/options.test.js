// What paralane does with every command-line option and config key of Vitest's. A new one fails this test until it is listed.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { CannotSplit } from '#src/runners/refuse.js';
import { vitestArgs } from '#src/runners/vitest/args.js';
import { ignoredSettings, unknownPool } from '#src/runners/vitest/host/service/limits.js';
import { REPOSITORY } from '../../support/sandbox.js';
import { vitestProject } from './dialect.js';

const names = (text) => text.trim().split(/\s+/);

const OPTIONS = {
  /** Vitest itself applies these, in the service or in a worker. */
  honoured:
    names(`alias allowOnly chaiConfig clearMocks config configLoader css dangerouslyIgnoreUnhandledErrors deps diff
    dir disableConsoleIntercept dom env environment environmentOptions exclude execArgv expandSnapshotDiff expect
    experimental fakeTimers globalSetup globals hookTimeout include includeSource includeTaskLocation isolate
    maxConcurrency mockReset mode name onConsoleLog onUnhandledError passWithNoTests pool project projects provide
    resolveSnapshotPath restoreMocks retry root run runner sequence server setupFiles silent snapshotEnvironment
    snapshotFormat snapshotSerializers strictTags tags tagsFilter testNamePattern testTimeout typecheck unstubEnvs
    unstubGlobals update`),
  /** These reach the project's reporters, which get the results when the run ends. */
  forReporters: names('attachmentsDir detectAsyncLeaks logHeapUsage onStackTrace printConsoleTrace reporters'),
  /** Honoured in the script and the config. After `--`, paralane's own option is named. */
  replaced: names('coverage fileParallelism maxWorkers outputFile reporter'),
  /** Refused after `--`. In the script and the config they only narrow the run or keep it open, so it runs in full, once. */
  refused: names('api bail changed inspect inspectBrk open shard standalone ui watch'),
  /** Refused after `--`. A script that has one runs whole. */
  runWhole: names('clearCache help listTags mergeReports version'),
  /** Refused after `--`. A project that has it runs whole. */
  browser: ['browser'],
  /** In a single run, these change neither the exit code nor a file of the project. */
  harmless: names(`benchmark cache clearScreen forceRerunTriggers hideSkippedTests inspector no-color slowTestThreshold
    teardownTimeout uiBase vmMemoryLimit watchTriggerPatterns`),
};

/** The parts of honoured options that have no effect. They are named in the recap, and run whole under --whole-script. */
const LEFT_OUT = {
  'sequence.groupOrder': [{ sequence: {} }, [{ sequence: { groupOrder: 1 } }, { sequence: {} }]],
  'sequence.sequencer': [{ sequence: { sequencer: class OnlySmoke {} } }, []],
  'experimental.importDurations.failOnDanger': [
    { sequence: {}, experimental: { importDurations: { failOnDanger: true } } },
    [],
  ],
};

test('every option and config key of the installed Vitest is listed once', () => {
  const folder = path.join(REPOSITORY, 'node_modules/vitest');
  const help = execFileSync(process.execPath, [path.join(folder, 'vitest.mjs'), '--help'], { encoding: 'utf8' });
  const chunks = fs.readdirSync(path.join(folder, 'dist/chunks'));
  const types = chunks
    .filter((name) => name.endsWith('.d.ts'))
    .map((name) => fs.readFileSync(path.join(folder, 'dist/chunks', name), 'utf8'));
  const [config] = /^interface InlineConfig .*?^}/ms.exec(types.join('\n'));
  const known = [...help.match(/(?<=^ +(?:-., )?--)[\w-]+/gm), ...config.match(/(?<=^\t)\w+(?=\??:)/gm)];
  assert.deepEqual(Object.values(OPTIONS).flat().sort(), [...new Set(known)].sort());
});

test('options are passed on, refused by name or run whole, as listed', () => {
  const { honoured, replaced, refused, runWhole, browser } = OPTIONS;
  for (const name of honoured) assert.deepEqual(vitestArgs(['run'], [`--${name}`]), [`--${name}`]);
  for (const name of [...replaced, ...refused, ...runWhole, ...browser]) {
    assert.throws(() => vitestArgs([], [`--${name}=1`]), new RegExp(`--${name} can't`));
  }
  for (const name of replaced) assert.deepEqual(vitestArgs([`--${name}`], []), [`--${name}`]);
  for (const arg of [...runWhole.map((name) => `--${name}`), 'bench', 'list', 'related']) {
    assert.throws(() => vitestArgs([arg], []), CannotSplit);
  }
  assert.match(unknownPool([{ pool: 'browser', moduleId: 'a.test.js', project: {} }]).reason, /browser mode/);
});

test('what has no effect is named', () => {
  for (const [name, configs] of Object.entries(LEFT_OUT))
    assert.deepEqual(ignoredSettings(...configs), [`Vitest's ${name}`]);
  assert.deepEqual(ignoredSettings({ sequence: { sequencer: class BaseSequencer {} } }, [{ sequence: {} }]), []);
});

test('passWithNoTests holds, and the recap names a sequencer', async (t) => {
  const box = vitestProject(t, {}, 'passWithNoTests: true, sequence: { sequencer: class Own {} }');
  assert.match((await box.run()).output, /Left out: Vitest's sequence\.sequencer/);
});
