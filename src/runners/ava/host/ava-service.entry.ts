// Lets AVA's own command read its arguments and config, and stops it where it would start to run the files.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { serveRequests } from '../../../host/service.js';
import type { AvaProject, AvaRequest, WorkerOptions } from '../protocol.js';
import { importFromAva } from './library.js';

interface Pattern {
  readonly pattern: string;
  readonly lineNumbers?: unknown;
}

interface Api {
  readonly options: WorkerOptions & {
    readonly projectDir: string;
    readonly globs: object;
    readonly timeout: string;
    readonly debug: unknown;
    readonly parallelRuns: unknown;
    readonly sortTestFiles: unknown;
    readonly experiments: { readonly observeRunsFromConfig?: boolean };
    readonly providers: readonly { type: string; main: { compile(options: object): Promise<unknown> } }[];
  };
  run(options: { filter: readonly Pattern[] }): Promise<never>;
}

interface Globs {
  findTests(options: object): Promise<string[]>;
  applyTestFileFilter(options: object): string[];
}

let opened: { api: Api; testFiles: readonly string[] } | undefined;

async function open(folder: string, args: readonly string[]): Promise<AvaProject> {
  process.argv.splice(2, Infinity, ...args);
  const { prototype } = (await importFromAva<{ default: { prototype: Api } }>(folder, 'api')).default;
  const cli = await importFromAva<{ default(): Promise<void> }>(folder, 'cli');
  const [api, patterns] = await new Promise<[Api, readonly Pattern[]]>((resolve, reject) => {
    prototype.run = function (this: Api, { filter }) {
      resolve([this, filter]);
      return new Promise(() => {});
    };
    cli.default().catch(reject);
  });
  const { providers, parallelRuns, sortTestFiles, ...options } = api.options;
  const { projectDir: cwd, globs, timeout, debug, experiments } = options;
  const { findTests, applyTestFileFilter } = await importFromAva<Globs>(folder, 'globs');
  const testFiles = await findTests({ cwd, ...globs });
  const isCi = (await importFromAva<{ default: boolean }>(folder, 'is-ci')).default;
  const filter = patterns.map(({ pattern }) => pattern);
  const leftOut = { sortTestFiles, utilizeParallelBuilds: parallelRuns, observeRun: experiments.observeRunsFromConfig };
  const hasLines = patterns.some(({ lineNumbers }) => lineNumbers);
  opened = { api, testFiles };
  return {
    files: filter.length > 0 ? [...applyTestFileFilter({ cwd, filter, providers, testFiles })] : testFiles,
    options: Object.assign(options, { lineNumbers: [], recordNewSnapshots: !isCi }),
    timeoutMs: timeout ? Number(createRequire(path.join(folder, 'package.json'))('ms')(`${timeout}`)) : 0,
    hasProviders: providers.length > 0,
    needsAva: debug ? 'run its debug command' : hasLines ? 'select tests by line' : undefined,
    leftOut: Object.entries(leftOut).flatMap(([key, value]) => (value ? key : [])),
  };
}

async function compile({ api, testFiles }: NonNullable<typeof opened>): Promise<object[]> {
  const cacheDir = path.join(api.options.projectDir, 'node_modules/.cache/ava');
  const states = [];
  for (const { type, main } of api.options.providers) {
    fs.mkdirSync(cacheDir, { recursive: true });
    const state = await main.compile({ cacheDir, files: testFiles });
    if (state !== null) states.push({ type, state });
  }
  return states;
}

void serveRequests((request: AvaRequest) =>
  request.type === 'open' ? open(request.folder, request.args) : opened && compile(opened),
);
