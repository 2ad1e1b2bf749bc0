import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import { CannotSplit, optionName, refusePassThrough } from '../refuse.js';
import type { Suite } from '../runner.js';
import { SPECIAL_OPTIONS, TAKEN_OVER, TAKES_VALUE, WITHOUT_EFFECT } from './option-table.js';

/** PHPUnit's command line, less what paralane takes over. */
export interface Options {
  readonly configFile?: string;
  readonly bootstrap?: string;
  readonly prepend?: string;
  /** The files and folders that the `test` script names. */
  readonly paths: readonly string[];
  readonly testsuites: readonly string[];
  readonly excludedTestsuites: readonly string[];
  readonly suffixes: readonly string[];
  /** The sources named by `--coverage-filter`, or by its older name, `--whitelist`. */
  readonly coveragePaths: readonly string[];
  /** The arguments that PHPUnit gets in every test process. */
  readonly args: readonly string[];
  /** The options that have no effect here, though they could write a file or change the exit code. */
  readonly leftOut: readonly string[];
  /** Whether the script or the user gave this option. */
  has(name: string): boolean;
}

/** Makes one argument, `--name=value`, of each option and its value. */
function joinValues(args: readonly string[]): string[] {
  const rest = [...args];
  const result: string[] = [];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    const joined = TAKES_VALUE.test(arg) && rest.length > 0 ? `${arg}=${rest.shift()}` : arg;
    result.push(joined.replace(/^-c(?=[^=])/, '-c='));
  }
  return result;
}

function configFileAt(file: string): string {
  const candidates = ['phpunit.xml', 'phpunit.dist.xml', 'phpunit.xml.dist'].map((name) => path.join(file, name));
  return candidates.find((candidate) => fs.existsSync(candidate)) ?? file;
}

type Settings = Pick<Config, 'root' | 'passThrough' | 'phpunitFile' | 'bootstrap' | 'testSuffix' | 'stopOn'>;

export function readOptions(suite: Suite, config: Settings): Options {
  const passed = joinValues([...suite.passThrough, ...config.passThrough]);
  refusePassThrough(passed, Object.fromEntries([...SPECIAL_OPTIONS].map(([name, { hint }]) => [name, hint])));
  const script = joinValues(suite.script?.args ?? []);
  const inScript = (kind: string) =>
    script.map(optionName).filter((name) => SPECIAL_OPTIONS.get(name)?.inScript === kind);
  const program = suite.script?.program ?? 'phpunit';
  // Pest and Symfony's simple-phpunit start PHPUnit in ways of their own.
  const [whole] = program === 'phpunit' ? inScript('whole').map((name) => `PHPUnit's ${name}`) : [program];
  if (whole) throw new CannotSplit(`A run with ${whole} can't be split.`, { hint: 'Run that command by itself.' });
  const args = [...script, ...passed];
  const values = (...names: string[]): string[] =>
    args.filter((arg) => names.includes(optionName(arg))).map((arg) => arg.slice(arg.indexOf('=') + 1));
  const lists = (name: string): string[] => values(name).flatMap((list) => list.split(','));
  const has = (name: string): boolean => values(name).length > 0;
  const files = (...names: string[]): string[] => values(...names).map((name) => path.resolve(config.root, name));

  const named = files('-c', '--configuration').map(configFileAt).at(-1);
  const configFile = has('--no-configuration') ? undefined : (named ?? config.phpunitFile);
  const bootstrap = config.bootstrap?.endsWith('.php') ? config.bootstrap : files('--bootstrap').at(-1);
  const adopted = script.filter((arg) => arg.startsWith('-') && !SPECIAL_OPTIONS.has(optionName(arg)));
  return {
    configFile,
    bootstrap,
    prepend: files('--prepend').at(-1),
    paths: script.filter((arg) => !arg.startsWith('-')),
    testsuites: lists('--testsuite'),
    excludedTestsuites: lists('--exclude-testsuite'),
    suffixes: [...lists('--test-suffix'), ...config.testSuffix],
    coveragePaths: files('--coverage-filter', '--whitelist'),
    leftOut: [...inScript('left-out'), ...WITHOUT_EFFECT.filter(has)],
    has,
    args: [
      configFile ? `--configuration=${configFile}` : '--no-configuration',
      // Every process would write the reports of phpunit.xml over those of the others.
      '--no-logging',
      '--no-coverage',
      ...(bootstrap ? [`--bootstrap=${bootstrap}`] : []),
      ...[...adopted, ...passed]
        .filter((arg) => !TAKEN_OVER.test(optionName(arg)))
        .flatMap((arg) => (arg.startsWith('-d=') ? ['-d', arg.slice('-d='.length)] : arg)),
      ...config.stopOn.map((what) => `--stop-on-${what}`),
    ],
  };
}

/** Paralane's own `--filter` and groups, in the form that this version of PHPUnit reads. */
export function selectionArgs(config: Pick<Config, 'group' | 'excludeGroup' | 'filter'>, version: string): string[] {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  const repeats = major > 11 || (major === 11 && minor > 0);
  const option = (name: string, groups: readonly string[]): string[] =>
    (repeats || groups.length === 0 ? groups : [groups.join(',')]).map((value) => `${name}=${value}`);
  return [
    ...option('--group', config.group),
    ...option('--exclude-group', config.excludeGroup),
    ...(config.filter === undefined ? [] : [`--filter=${config.filter}`]),
  ];
}
