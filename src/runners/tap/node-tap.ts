// node-tap's command and config, as a way to run each file by itself.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { isRecord } from '../../config/collections.js';
import { readManifest } from '../../config/json-file.js';
import { decodeText } from '../../core/text.js';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { findPackage, type InstalledPackage } from '../installed.js';
import type { AdapterContext } from '../runner.js';
import { type Producer, splitArgs } from './producer.js';

const WITH_VALUE =
  /^(-[jtgRoM]|--(jobs|timeout|grep|reporter(-arg|-file)?|output-(file|dir)|node-arg|test-(arg|env|regex|ignore)|include|exclude|files|before|after|serial|rcfile|plugin|tsconfig|coverage-(report|map|exclude)|nyc-arg|branches|functions|lines|statements))$/;
const SHORT: Record<string, string> = { j: 'jobs', t: 'timeout', g: 'grep', i: 'invert', O: 'only', b: 'bail' };
const SWITCHES = { invert: 'TAP_INVERT', only: 'TAP_ONLY', bail: 'TAP_BAIL', snapshot: 'TAP_SNAPSHOT' };

/** What to use in place of node-tap's keys that concern the whole run. */
const REPLACEMENTS = {
  before: '"setup" in a config',
  after: '"teardown" in a config',
  serial: '@paralane-serial in those files',
};

function readConfig(root: string, tap: InstalledPackage): Readonly<Record<string, unknown>> {
  const file = path.join(root, '.taprc');
  try {
    if (!fs.existsSync(file)) return Object(readManifest(path.join(root, 'package.json'))?.tap);
    const yaml = createRequire(path.join(tap.folder, 'package.json'))('tap-yaml') as { parse(text: string): unknown };
    const config = yaml.parse(decodeText(fs.readFileSync(file)));
    return isRecord(config) ? config : {};
  } catch (cause) {
    const [reason] = messageOf(cause).split('\n');
    throw new UsageError(`${file} can't be read: ${reason}`, { hint: 'Mend its YAML.', cause });
  }
}

/** node-tap's loaders take about a second to start, so only the files that need one get it. */
function loaderFlags(file: string, tap: InstalledPackage): string[] {
  const needs = {
    typescript: /\.([cm]?ts|[jt]sx)$/.test(file),
    mock: fs.existsSync(file) && fs.readFileSync(file, 'utf8').includes('mockImport'),
  };
  return Object.entries(needs).flatMap(([name, isNeeded]) => {
    const plugin = isNeeded && findPackage(`@tapjs/${name}`, tap.folder);
    return plugin ? `--import=${pathToFileURL(path.join(plugin.folder, 'dist/esm/import.mjs')).href}` : [];
  });
}

export async function nodeTapProducer(
  args: readonly string[],
  tap: InstalledPackage,
  context: AdapterContext,
): Promise<Producer> {
  const { root, filter } = context.config;
  const given = splitArgs(args[0] === 'run' ? args.slice(1) : args, WITH_VALUE);
  const config = readConfig(root, tap);
  const list = (key: string): string[] => {
    const typed = given.options.filter(([name]) => (SHORT[name.slice(1)] ?? name.slice(2)) === key);
    const configured = [config[key] ?? []].flat().filter((value) => value !== false);
    return typed.length > 0 ? typed.map(([, value]) => value ?? 'true') : configured.map(String);
  };
  for (const [key, instead] of Object.entries(REPLACEMENTS)) {
    if (list(key).length > 0) context.notify('warning', `node-tap's "${key}" has no effect here. Use ${instead}.`);
  }
  const withExtensions = (glob: string): string => glob.replaceAll('__EXTENSIONS__', '{js,cjs,mjs,ts,cts,mts,jsx,tsx}');
  const excluded = list('exclude').length > 0 ? list('exclude').map(withExtensions) : ['**/{fixture,fixtures,dist}/**'];
  const { default: picomatch } = await import('picomatch');
  const patterns = filter === undefined ? list('grep') : [`/${filter}/`];
  const variables = [
    ...list('test-env').map((pair) => /^([^=]*)=?(.*)$/s.exec(pair)?.slice(1) as [string, string]),
    ...Object.entries(SWITCHES).flatMap(([key, name]) => (list(key).length > 0 ? [[name, '1']] : [])),
    ...list('timeout').map((seconds) => ['TAP_TIMEOUT', seconds]),
    ...(patterns.length > 0 ? [['TAP_GREP', patterns.join('\n')]] : []),
  ];
  return {
    title: `node-tap ${tap.version}`,
    files: [given.files, list('files'), list('include').map(withExtensions)].find((named) => named.length > 0) ?? [],
    ignores: picomatch([...excluded, '**/tap-snapshots/**', '**/tap-testdir-*/**']),
    flags: (file) => [...loaderFlags(file, tap), ...list('node-arg')],
    args: list('test-arg'),
    // With TAP=1, node-tap prints TAP whatever reporter the project has chosen.
    env: { TAP: '1', ...Object.fromEntries(variables) },
    workerLimit: Number(list('jobs').at(-1)) || undefined,
    selectsByName: true,
    coveragePolicy: async (testFiles) =>
      (await import('./coverage-policy.js')).coveragePolicy({ given: given.options, config }, tap, root, testFiles),
  };
}
