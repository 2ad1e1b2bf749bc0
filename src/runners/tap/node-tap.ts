// node-tap's command and config, as a way to run each file by itself.

import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { globMatcher } from '../../config/globs.js';
import { readManifest } from '../../config/json-file.js';
import { decodeText } from '../../core/text.js';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { isRecord } from '../../storage/shape.js';
import { findPackage, type InstalledPackage } from '../installed.js';
import { leaveToScript } from '../project-steps.js';
import type { AdapterContext } from '../runner.js';
import { type Producer, splitArgs } from './producer.js';
import { reportFor } from './report.js';

const WITH_VALUE =
  /^(-[jtgRrfodsM]|--(jobs|timeout|grep|reporter(-arg|-file)?|output-(file|dir)|node-arg|test-(arg|env|regex|ignore)|include|exclude|files|before|after|serial|save|rcfile|plugin|tsconfig|libtap-settings|coverage-(report|map|exclude)|nyc-arg|branches|functions|lines|statements))$/;
const SHORT: Readonly<Record<string, string>> = {
  ...{ j: 'jobs', J: 'jobs-auto', t: 'timeout', T: 'no-timeout', g: 'grep', i: 'invert', I: 'no-invert', O: 'only' },
  ...{ b: 'bail', B: 'no-bail', c: 'color', C: 'no-color', R: 'reporter', r: 'reporter-arg', f: 'reporter-file' },
  ...{ o: 'output-file', d: 'output-dir', s: 'save', n: 'changed', w: 'watch', M: 'coverage-map' },
};

/** Switches that a test process reads from a variable such as `TAP_FAIL_SKIP`. */
const SWITCHES = [
  ...['invert', 'only', 'bail', 'snapshot', 'snapshot-clean-cwd', 'save-fixture', 'fail-skip', 'fail-todo'],
  ...['fail-only', 'typecheck', 'type-strip-only'],
];
const NODE_SWITCHES: Readonly<Record<string, string>> = {
  'expose-gc': '--expose-gc',
  harmony: '--harmony',
  strict: '--use_strict',
};

/** The other options that are applied. */
const APPLIED =
  /^(jobs|timeout|grep|node-arg|test-(arg|env|regex|ignore)|files|include|exclude|rcfile|tsconfig|output-(file|dir)|reporter(-file)?|ts|plugin)$/;
/** Options that concern coverage, which has its own rules, or that change neither the exit code nor a file. */
const IRRELEVANT =
  /coverage|^(100|cov|branches|functions|lines|statements|nyc-arg|browser|show-process-tree|color|comments|passes|diag|debug|omit-\w+|filter-quietly|jobs-auto|shuffle|watch|reporter-arg|esm)$/;

/** What to use in place of node-tap's keys that concern the whole run. */
const REPLACEMENTS: Readonly<Record<string, string>> = {
  before: '"setup" in a config',
  after: '"teardown" in a config',
  serial: '@paralane-serial in those files',
};

function readConfig(root: string, tap: InstalledPackage, rcFile = '.taprc'): Readonly<Record<string, unknown>> {
  const file = path.resolve(root, rcFile);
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

/** node-tap takes a pattern either bare or between slashes. */
function toRegExp(pattern: string | undefined): RegExp | undefined {
  const [, source = pattern, flags] = /^\/(.*)\/([im]*)$/.exec(pattern ?? '') ?? [];
  try {
    return source === undefined ? undefined : new RegExp(source, flags);
  } catch (cause) {
    throw new UsageError(`${messageOf(cause)}.`, { hint: `Mend node-tap's test-regex or test-ignore.`, cause });
  }
}

export async function nodeTapProducer(
  args: readonly string[],
  tap: InstalledPackage,
  context: AdapterContext,
): Promise<Producer> {
  const { root, filter } = context.config;
  const given = splitArgs(args[0] === 'run' ? args.slice(1) : args, WITH_VALUE);
  const typed = given.options.map(([name, value]) => [SHORT[name.slice(1)] ?? name.slice(2), value ?? 'true'] as const);
  const config = readConfig(root, tap, new Map(typed).get('rcfile') ?? process.env.TAP_RCFILE);
  const list = (key: string): string[] => {
    if (typed.some(([name]) => name === `no-${key}`)) return [];
    const values = typed.flatMap(([name, value]) => (name === key ? value : []));
    return values.length > 0
      ? values
      : [config[key] ?? []].flat().flatMap((value) => (value === false ? [] : String(value)));
  };
  const isOn = (key: string): boolean => list(key).length > 0;
  for (const key of new Set([...typed.map(([name]) => name), ...Object.keys(config)])) {
    const isKnown = SWITCHES.includes(key) || key in NODE_SWITCHES || APPLIED.test(key) || IRRELEVANT.test(key);
    if (isKnown || key.startsWith('no-') || !isOn(key)) continue;
    leaveToScript(`node-tap's "${key}"`, context);
    if (key in REPLACEMENTS)
      context.notify('warning', `node-tap's "${key}" has no effect here. Use ${REPLACEMENTS[key]}.`);
  }
  const withExtensions = (glob: string): string => glob.replaceAll('__EXTENSIONS__', '{js,cjs,mjs,ts,cts,mts,jsx,tsx}');
  const excluded = list('exclude').length > 0 ? list('exclude').map(withExtensions) : ['**/{fixture,fixtures,dist}/**'];
  const isExcluded = globMatcher([...excluded, '**/tap-snapshots/**', '**/tap-testdir-*/**'], root);
  const named = [given.files, list('files'), list('include').map(withExtensions)].find((files) => files.length > 0);
  const [wanted, unwanted] = ['test-regex', 'test-ignore'].map((key) =>
    named ? undefined : toRegExp(list(key).at(-1)),
  );
  const patterns = filter === undefined ? list('grep') : [`/${filter}/`];
  const variables = [
    ...list('test-env').map((pair) => /^([^=]*)=?(.*)$/s.exec(pair)?.slice(1) as [string, string]),
    ...SWITCHES.filter(isOn).map((key) => [`TAP_${key.toUpperCase().replaceAll('-', '_')}`, '1']),
    ...list('tsconfig').map((file) => ['TAP_TSCONFIG', path.resolve(root, file)]),
    ...(typed.some(([name]) => name === 'no-timeout') ? [['TAP_TIMEOUT', '0']] : []),
    ...list('timeout').map((seconds) => ['TAP_TIMEOUT', seconds]),
    ...(patterns.length > 0 ? [['TAP_GREP', patterns.join('\n')]] : []),
  ];
  const nodeFlags = Object.entries(NODE_SWITCHES).flatMap(([key, flag]) => (isOn(key) ? flag : []));
  return {
    title: `node-tap ${tap.version}`,
    files: named ?? (wanted ? ['.'] : []),
    ignores: (file) => isExcluded(file) || wanted?.test(file) === false || unwanted?.test(file) === true,
    flags: (file) => [...loaderFlags(file, tap), ...nodeFlags, ...list('node-arg')],
    args: list('test-arg'),
    // With TAP=1, node-tap prints TAP whatever reporter the project has chosen.
    env: { TAP: '1', ...Object.fromEntries(variables) },
    workerLimit: Number(list('jobs').at(-1)) || undefined,
    selectsByName: true,
    coveragePolicy: async (testFiles) =>
      (await import('./coverage-policy.js')).coveragePolicy({ given: given.options, config }, tap, root, testFiles),
    passesWithNoTests: false,
    report: reportFor((key) => list(key).at(-1), tap, context),
  };
}
