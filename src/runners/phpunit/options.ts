import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import { optionName, type Refusals, refusePassThrough } from '../refuse.js';
import type { Suite } from '../runner.js';

/** Refusals with one hint, for options whose names are separated by spaces. */
const each = (names: string, hint: string) => names.split(' ').map((name) => [`--${name}`, hint]);

const REFUSALS: Refusals = Object.fromEntries([
  ['-c', "Use paralane's own -c."],
  ...['configuration', 'testsuite', 'exclude-testsuite', 'test-suffix', 'repeat'].flatMap((name) =>
    each(name, `Use paralane's own --${name}.`),
  ),
  ...['clover', 'cobertura', 'crap4j', 'html', 'php', 'text', 'xml'].flatMap((format) =>
    each(`coverage-${format}`, `Use: paralane coverage --${format}`),
  ),
  ...each('coverage-openclover', 'Use: paralane coverage --clover'),
  ...each('retry', 'Use --retries.'),
  ...each('log-junit log-teamcity log-otr log-events-text log-events-verbose-text', 'Use --junit or --json.'),
  ...each('teamcity testdox testdox-summary testdox-html testdox-text testdox-xml compact', 'Use --reporter=spec.'),
  ...each('list-groups list-suites list-test-files list-test-ids list-tests list-tests-xml', 'Use: paralane list'),
  ...each('test-files-file', 'Name the files before "--".'),
  ...each('cache-directory coverage-cache cache-result-file', 'Each pipeline has a cache of its own.'),
  ['-h', 'Run it with PHPUnit itself.'],
  ...each(
    'help version atleast-version check-version check-php-configuration generate-configuration generate-baseline ' +
      'migrate-configuration validate-configuration warm-coverage-cache dump-xdebug-filter',
    'Run it with PHPUnit itself.',
  ),
]);

/** The options whose value may be the next arg. */
const TAKES_VALUE =
  /^(-[cd]|--(bootstrap|cache-(directory|result-file)|columns|configuration|coverage-(?!text).+|covers|default-time-limit|diff-context|(exclude-)?(filter|group|testsuite)|extensions?|(use|generate)-baseline|include-path|loader|log-.+|order-by|prepend|printer|random-order-seed|repeat|requires-php-extension|retry|test-suffix|testdox-(?!summary).+|uses|whitelist))$/;
/** The options that paralane reads, and passes on in a form of its own. */
const TAKEN_OVER = /^--(bootstrap|prepend|coverage-filter|whitelist|no-(configuration|coverage|logging|output))$/;

/** PHPUnit's command line, less what paralane takes over. */
export interface Options {
  readonly configFile?: string;
  readonly bootstrap?: string;
  readonly prepend?: string;
  /** The files and folders that the `test` script names. */
  readonly paths: readonly string[];
  readonly testsuites: readonly string[];
  readonly suffixes: readonly string[];
  /** The sources named by `--coverage-filter`, or by its older name, `--whitelist`. */
  readonly coveragePaths: readonly string[];
  /** The arguments that PHPUnit gets in every test process. */
  readonly args: readonly string[];
}

/** Makes one argument, `--name=value`, of each option and its value. */
function joinValues(args: readonly string[]): string[] {
  const rest = [...args];
  const result: string[] = [];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    result.push(TAKES_VALUE.test(arg) && rest.length > 0 ? `${arg}=${rest.shift()}` : arg);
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
  refusePassThrough(passed, REFUSALS);
  const script = joinValues(suite.script?.args ?? []);
  const args = [...script, ...passed];
  const values = (...names: string[]): string[] =>
    args.filter((arg) => names.includes(optionName(arg))).map((arg) => arg.slice(arg.indexOf('=') + 1));
  const files = (...names: string[]): string[] => values(...names).map((name) => path.resolve(config.root, name));

  const named = files('-c', '--configuration').map(configFileAt).at(-1);
  const configFile = args.includes('--no-configuration') ? undefined : (named ?? config.phpunitFile);
  const bootstrap = config.bootstrap?.endsWith('.php') ? config.bootstrap : files('--bootstrap').at(-1);
  const adopted = script.filter((arg) => arg.startsWith('-') && !Object.hasOwn(REFUSALS, optionName(arg)));
  return {
    configFile,
    bootstrap,
    prepend: files('--prepend').at(-1),
    paths: script.filter((arg) => !arg.startsWith('-')),
    testsuites: values('--testsuite').flatMap((list) => list.split(',')),
    suffixes: [...values('--test-suffix').flatMap((list) => list.split(',')), ...config.testSuffix],
    coveragePaths: files('--coverage-filter', '--whitelist'),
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
