// Lets AVA's own command read its arguments and config, and stops it where it would start to run the files.
import { createRequire } from 'node:module';
import path from 'node:path';
import { serveRequests } from '../../../host/service.js';
import type { AvaProject, AvaRequest, WorkerOptions } from '../protocol.js';
import { importFromAva } from './library.js';

interface Api {
  readonly options: WorkerOptions & {
    readonly projectDir: string;
    readonly globs: object;
    readonly timeout: string;
    readonly providers: readonly { type: string; main: { compile(options: object): Promise<unknown> } }[];
  };
  run(options: { filter: readonly { pattern: string; lineNumbers?: unknown }[] }): Promise<never>;
  _createCacheDir(): string;
}

interface Globs {
  findTests(options: object): Promise<string[]>;
  applyTestFileFilter(options: object): string[];
}

let opened: { api: Api; folder: string; testFiles: readonly string[] } | undefined;

async function open(folder: string, args: readonly string[]): Promise<AvaProject> {
  process.argv.splice(2, Infinity, ...args);
  const { prototype } = (await importFromAva<{ default: { prototype: Api } }>(folder, 'api')).default;
  const cli = await importFromAva<{ default(): Promise<void> }>(folder, 'cli');
  const [api, filter] = await new Promise<[Api, string[]]>((resolve, reject) => {
    prototype.run = function (this: Api, { filter: given }) {
      resolve([this, given.map(({ pattern }) => pattern)]);
      return new Promise(() => {});
    };
    cli.default().catch(reject);
  });
  const { projectDir: cwd, globs, providers, serial, concurrency, timeout } = api.options;
  const { findTests, applyTestFileFilter } = await importFromAva<Globs>(folder, 'globs');
  const testFiles = await findTests({ cwd, ...globs });
  opened = { api, folder, testFiles };
  return {
    files: filter.length > 0 ? [...applyTestFileFilter({ cwd, filter, providers, testFiles })] : testFiles,
    workerLimit: serial ? 1 : concurrency || undefined,
    timeoutMs: timeout ? Number(createRequire(path.join(folder, 'package.json'))('ms')(`${timeout}`)) : 0,
  };
}

async function compile({ api, folder, testFiles }: NonNullable<typeof opened>): Promise<object> {
  const { providers, ...options } = api.options;
  const providerStates = [];
  for (const { type, main } of providers) {
    const state = await main.compile({ cacheDir: api._createCacheDir(), files: testFiles });
    if (state !== null) providerStates.push({ type, state });
  }
  const isCi = (await importFromAva<{ default: boolean }>(folder, 'is-ci')).default;
  return { ...options, providerStates, lineNumbers: [], recordNewSnapshots: !isCi };
}

void serveRequests((request: AvaRequest) =>
  request.type === 'open' ? open(request.folder, request.args) : opened && compile(opened),
);
