// What bears on every file of a suite, beside what each one reads.
import fs from 'node:fs';
import path from 'node:path';
import type { Config, SuiteConfig } from '../../config/config.js';
import { distPath } from '../../core/dist-path.js';
import { hash } from './hash.js';

const LOCKFILE = /^(package-lock\.json|npm-shrinkwrap\.json|yarn\.lock|pnpm-lock\.yaml|bun\.lockb?|composer\.lock)$/;
/** Runners and transformers read these in a process of their own, or before the probe starts. */
const TOOL_CONFIG =
  /^(package\.json|composer\.json|tsconfig.*\.json|phpunit.*\.xml.*|\.(mocharc|borp|c8rc|nycrc)\b.*|(jest|vite|vitest)\.(config|workspace)\.\w+)$/;

const CHOOSES_TESTS =
  /^(-[tgfi]|--(test-(only|name-pattern|skip-pattern)|f?grep|invert|testNamePattern|filter|(exclude-)?group))(=|$)/;

/** Options that choose files, order them or report on them. Every other one may change a verdict. */
const BESIDE_THE_POINT: readonly (keyof Config)[] = [
  ...(['cwd', 'suites', 'filters', 'testsuite', 'excludeTestsuite', 'testSuffix', 'passWithNoTests'] as const),
  ...(['parallel', 'sort', 'seed', 'bail', 'backtrace', 'changed', 'failed', 'cache', 'cacheTrust', 'watch'] as const),
  ...(['shard', 'timings', 'blob', 'queue', 'runId', 'queueTimeoutMs', 'containerStop'] as const),
  ...(['notify', 'reporter', 'json', 'junit', 'timeline', 'debug', 'coverage'] as const),
];

export type RunSuite = SuiteConfig & { readonly script?: { readonly args: readonly string[] } };

function filesIn(folder: string, ...patterns: readonly RegExp[]): string[] {
  try {
    const names = fs.readdirSync(folder).filter((name) => patterns.some((pattern) => pattern.test(name)));
    return names.map((name) => path.join(folder, name));
  } catch {
    return [];
  }
}

/** A package of a monorepo has its lockfile further up. */
function lockfilesAbove(folder: string): string[] {
  const parent = path.dirname(folder);
  const isTop = parent === folder || fs.existsSync(path.join(folder, '.git'));
  if (isTop) return [];
  return fs.existsSync(path.join(parent, 'package.json'))
    ? [...filesIn(parent, LOCKFILE), ...lockfilesAbove(parent)]
    : lockfilesAbove(parent);
}

/** Such as `.env` in `--env-file=.env`. */
function filesInOptions(root: string, words: readonly string[]): string[] {
  const OPTION = /^--(env-file(?:-if-exists)?|test-global-setup|config|tsconfig|experimental-config-file)(?:=(.*))?$/;
  return words.flatMap((word, at) => {
    const match = OPTION.exec(word);
    const value = match && (match[2] ?? words[at + 1]);
    return value && fs.existsSync(path.resolve(root, value)) ? path.resolve(root, value) : [];
  });
}

/** The files that every test of a suite depends on, though none may read them. */
export function commonFiles(config: Config, suite: RunSuite): string[] {
  const { root, configFile = [], phpunitFile = [], bootstrap = [] } = config;
  const words = [...(suite.script?.args ?? []), ...suite.passThrough, ...config.passThrough];
  const found = [filesIn(root, LOCKFILE, TOOL_CONFIG), lockfilesAbove(root), filesInOptions(root, words)];
  return [...new Set([...found, configFile, phpunitFile, bootstrap].flat())].filter((file) => fs.existsSync(file));
}

/** Splits the options for the runner into those that choose among a file's tests, with their values, and the rest. */
function passedThrough(config: Config, suite: RunSuite): { choosing: string[]; others: string[] } {
  const split = { choosing: [] as string[], others: [] as string[] };
  let isChoosing = false;
  for (const word of [...suite.passThrough, ...config.passThrough]) {
    if (word.startsWith('-')) isChoosing = CHOOSES_TESTS.test(word);
    split[isChoosing ? 'choosing' : 'others'].push(word);
  }
  return split;
}

/** Under another outline, a file may load other things. It holds no path of this checkout. */
export function outlineOf(config: Config, suite: RunSuite, common: readonly string[]): string {
  const { runner, env, command, script } = suite;
  const names = common.map((file) => path.relative(config.root, file)).sort();
  const chosenEnv = Object.entries(env).filter(([name]) => !name.startsWith('PARALANE_'));
  return hash(JSON.stringify([runner, chosenEnv, command, script, names, passedThrough(config, suite).others]));
}

/** Empty, unless options may have kept some of a file's tests from running. */
export function narrowingOf(config: Config, suite: RunSuite): string {
  const groups = suite.runner === 'phpunit' ? [...config.group, ...config.excludeGroup.map((name) => `!${name}`)] : [];
  const words = [config.filter ?? [], groups, passedThrough(config, suite).choosing].flat();
  return words.length > 0 ? hash(JSON.stringify(words)) : '';
}

/** A pass stands only for the manner in which it was run. `more` is whatever else the caller knows to matter. */
export function mannerOf(config: Config, suite: RunSuite, more: unknown): string {
  const options = Object.entries(config).filter(([key]) => !BESIDE_THE_POINT.includes(key as keyof Config));
  const { version } = JSON.parse(fs.readFileSync(distPath('../package.json'), 'utf8'));
  return hash(JSON.stringify([version, process.version, process.platform, process.arch, options, suite, more]));
}
