// What bears on every file of a suite, beside what each one reads.

import fs from 'node:fs';
import path from 'node:path';
import type { Config, SuiteConfig } from '../../config/config.js';
import { rowsWhere } from '../../config/option.js';
import { distPath } from '../../core/dist-path.js';
import { hash } from '../../core/hash.js';
import type { RunContext } from '../../run/context.js';

const LOCKFILE = /^(package-lock\.json|npm-shrinkwrap\.json|yarn\.lock|pnpm-lock\.yaml|bun\.lockb?|composer\.lock)$/;
/** Runners and transformers read these in a process of their own, or before the probe starts. */
const TOOL_CONFIG =
  /^(package\.json|composer\.json|tsconfig.*\.json|phpunit.*\.xml.*|\.(mocharc|borp|c8rc|nycrc)\b.*|(jest|vite|vitest)\.(config|workspace)\.\w+)$/;

const CHOOSES_TESTS =
  /^(-[tgfi]|--(test-(only|name-pattern|skip-pattern)|f?grep|invert|testNamePattern|filter|(exclude-)?group))(=|$)/;

/** The fields that format 1 put in the key of a pass, in its order. Later options count where they differ from their default. */
const FORMAT_1_FIELDS =
  `root configFile phpunitFile runner group excludeGroup filter bootstrap passThrough unmet chunkSize
  inOrder stopOn phpunitArgs repeat retries retryOn failOnFlaky timeoutMs leakTimeoutMs failOnLeak setup teardown
  pipelineSetup pipelineTeardown container`.split(/\s+/);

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
  const { root, configFile = [], runnerFile = [], bootstrap = [] } = config;
  const words = [...(suite.script?.args ?? []), ...suite.passThrough, ...config.passThrough];
  const found = [filesIn(root, LOCKFILE, TOOL_CONFIG), lockfilesAbove(root), filesInOptions(root, words)];
  return [...new Set([...found, configFile, runnerFile, bootstrap].flat())].filter((file) => fs.existsSync(file));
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
export function mannerOf(
  { config, rows }: Pick<RunContext, 'config' | 'rows'>,
  suite: RunSuite,
  more: unknown,
): string {
  const read = (field: string): unknown => config[field as keyof Config];
  const changed = rowsWhere(rows, ({ effects }) => effects.verdict).filter((row) => read(row.as) !== row.default);
  const options = [...new Set([...FORMAT_1_FIELDS, ...changed.map(({ as }) => as)])].map((field) => [
    field,
    read(field),
  ]);
  const { version } = JSON.parse(fs.readFileSync(distPath('../package.json'), 'utf8'));
  return hash(JSON.stringify([version, process.version, process.platform, process.arch, options, suite, more]));
}
