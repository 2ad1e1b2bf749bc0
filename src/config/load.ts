import fs from 'node:fs';
import { REQUIREMENT_KINDS } from '../core/requirement.js';
import { UsageError } from '../core/usage-error.js';
import { coverageConfig, gitRef } from '../features/coverage/config.js';
import { FORWARDED, STOP_ON } from '../runners/phpunit/paraunit-options.js';
import type { Config, ContainerConfig, SuiteConfig } from './config.js';
import { locateProject } from './locate.js';
import { flagOf } from './option.js';
import { type CallOptions, callOptions, type Settings } from './options.js';
import { readValue } from './values.js';

function freeze<Value>(value: Value): Value {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(freeze);
  return value;
}

function suitesOf({ suites = {} }: Settings): SuiteConfig[] {
  return Object.entries(suites).map(([name, suite]) => {
    if (!/^[^,\s](?:[^,]*[^,\s])?$/.test(name)) {
      throw new UsageError(`"${name}" can't be the name of a suite.`, {
        hint: 'Choose a name with no comma, and no space at either end, so that --testsuite can select it.',
      });
    }
    return { name, include: [], exclude: [], env: {}, passThrough: [], ...suite };
  });
}

/** A runner on the command line selects the suites that use it, and where none does, it replaces theirs. */
function underRunner(suites: SuiteConfig[], runner: SuiteConfig['runner']): SuiteConfig[] {
  if (runner === undefined) return suites;
  const using = suites.filter((suite) => (suite.runner ?? runner) === runner);
  if (using.length > 0 || runner === 'phpunit') return using;
  return suites.map((suite) => ({ ...suite, runner, adopt: undefined }));
}

function unmetOf(...layers: readonly Settings[]): Config['unmet'] {
  const forAll = (outcome: string) => Object.fromEntries(REQUIREMENT_KINDS.map((kind) => [kind, outcome]));
  return Object.assign(
    forAll('skip'),
    ...layers.map(({ unmet }) => (typeof unmet === 'string' ? forAll(unmet) : unmet)),
  );
}

function containerOf(file: Settings, call: Settings): ContainerConfig | undefined {
  if (!(call.container ?? file.container)) return undefined;
  const [below, above] = [file, call].map(({ container }) =>
    typeof container === 'string'
      ? { image: container, dockerfile: undefined }
      : typeof container === 'object'
        ? container
        : {},
  );
  return { mounts: [], env: {}, args: [], ...below, ...above };
}

function bailOf({ bail, stopOnFailure, stopOnError, stopOnDefect }: Settings): number | undefined {
  if (bail !== undefined) return Number(bail);
  return stopOnFailure || stopOnError || stopOnDefect ? 1 : stopOnFailure === false ? 0 : undefined;
}

function orderOf(file: Settings, call: Settings): Pick<Config, 'sort' | 'seed'> {
  const implied = ({ sort, seed }: Settings) => sort ?? (seed === undefined ? undefined : 'random');
  const sort = implied(call) ?? implied(file) ?? 'longest';
  if (sort === 'random') return { sort, seed: call.seed ?? file.seed ?? Math.floor(Math.random() * 2 ** 31) };
  if (call.seed === undefined) return { sort };
  throw new UsageError(`--seed has no effect with --sort=${sort}.`, { hint: 'Use it with --sort=random.' });
}

function phpunitOf(settings: Settings): Pick<Config, 'stopOn' | 'phpunitArgs'> {
  const given = (table: object) => Object.entries(settings).filter(([key, value]) => value && key in table);
  return {
    stopOn: given(STOP_ON).map(([key]) => key.slice('stopOn'.length).toLowerCase()),
    phpunitArgs: given(FORWARDED).map(([key, value]) => (value === true ? flagOf(key) : `${flagOf(key)}=${value}`)),
  };
}

function bootstrapOf({ bootstrap }: Settings): string | undefined {
  if (bootstrap === undefined || (fs.existsSync(bootstrap) && fs.statSync(bootstrap).isFile())) return bootstrap;
  throw new UsageError(`The bootstrap file ${bootstrap} does not exist.`, {
    hint: 'A path starts from the working folder on the command line, and from the project root in a config.',
  });
}

/** `command` is the one that was typed, where the options come from a command line. */
export async function loadConfig(options: CallOptions, workingFolder: string, command?: string): Promise<Config> {
  if (!fs.existsSync(workingFolder)) throw new UsageError(`The working folder ${workingFolder} does not exist.`);
  const cwd = fs.realpathSync(workingFolder);
  const label = (keys: readonly string[]): string => {
    if (!command) return `"${keys.join('.')}" in the options`;
    return keys[0] === 'filters' ? 'A filter' : flagOf(keys.at(-1) ?? '');
  };
  const call = readValue(callOptions, options, { keys: [], base: cwd, label });
  const { root, configFile, phpunitFile, phpunitNamed } = locateProject(cwd, call.configuration);
  const file: Settings = configFile ? await (await import('./config-file.js')).readConfigFile(configFile) : {};
  const both = { ...file, ...call };
  const runner = call.runner ?? (phpunitNamed ? 'phpunit' : undefined);
  const suites = underRunner(suitesOf(both), runner);

  return freeze({
    root,
    cwd,
    configFile,
    phpunitFile,
    suites: suites.map((suite) => (call.chunkSize ? { ...suite, chunkSize: call.chunkSize } : suite)),
    runner: runner ?? file.runner,
    filters: call.filters ?? [],
    testsuite: both.testsuite ?? [],
    // Asking for a suite or a group on the command line brings it back from the config's exclusions.
    excludeTestsuite:
      call.excludeTestsuite ?? file.excludeTestsuite?.filter((name) => !call.testsuite?.includes(name)) ?? [],
    group: both.group ?? [],
    excludeGroup: call.excludeGroup ?? file.excludeGroup?.filter((name) => !call.group?.includes(name)) ?? [],
    testSuffix: both.testSuffix ?? [],
    filter: both.filter,
    bootstrap: bootstrapOf(both),
    passThrough: [...(file.passThrough ?? []), ...(call.passThrough ?? [])],
    unmet: unmetOf(file, call),
    passWithNoTests: both.passWithNoTests ?? false,

    parallel: both.parallel ?? 'auto',
    chunkSize: both.chunkSize,
    inOrder: both.inOrder ?? false,
    ...orderOf(file, call),
    bail: (bailOf(call) ?? bailOf(file)) || undefined,
    ...phpunitOf(both),
    repeat: both.repeat ?? 1,
    retries: both.retries ?? 0,
    retryOn: both.retryOn,
    failOnFlaky: both.failOnFlaky ?? false,
    timeoutMs: both.timeout ?? 300_000,
    leakTimeoutMs: both.leakTimeout ?? 5000,
    failOnLeak: both.failOnLeak ?? false,
    backtrace: both.backtrace ?? false,

    setup: both.setup,
    teardown: both.teardown,
    pipelineSetup: both.pipelineSetup,
    pipelineTeardown: both.pipelineTeardown,

    changed: gitRef(both.changed),
    failed: both.failed ?? false,
    cache: both.cache ?? false,
    cacheTrust: both.cacheTrust ?? [],
    watch: { map: {}, ignore: [], ...file.watch, ...call.watch },
    notify: both.notify ?? false,
    container: containerOf(file, call),
    containerStop: both.containerStop ?? false,

    shard: both.shard,
    timings: both.timings,
    blob: both.blob,
    queue: both.queue,
    runId: both.runId,
    queueTimeoutMs: both.queueTimeout ?? 60_000,

    reporter: both.reporter,
    json: both.json,
    junit: both.junit,
    timeline: both.timeline,
    debug: both.debug ?? false,
    coverage: coverageConfig(file, call, command),
  });
}
