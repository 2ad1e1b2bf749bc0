// What the programs in a `test` script are: runners, other tests, checks or tasks.
import { firstOperand, NODE_VALUES, type Unwrapped } from './wrappers.js';

/** How a script calls a runner. */
export interface RunnerSyntax {
  readonly programs: readonly string[];
  /** By program: the first operand without which it runs no tests. */
  readonly subcommands?: Readonly<Record<string, string>>;
  /** The flag that makes Node itself this runner. */
  readonly nodeFlag?: string;
  /** It finds Node's flags among its own arguments, also those that NODE_OPTIONS doesn't allow. */
  readonly takesNodeFlags?: boolean;
  /** Its operands are filters and no globs, so it needs a shell to expand a `*` in them. */
  readonly takesFilters?: boolean;
  /** In a project that depends on this runner, `node FILE` is one of its tests. */
  readonly runsPlainScripts?: boolean;
}

export type KnownRunners = readonly {
  readonly name: string;
  readonly script?: RunnerSyntax;
  readonly otherLanguage?: object;
}[];

const setOf = (names: string): ReadonlySet<string> => new Set(names.split(/\s+/));

/** Test runners that paralane can't split. Those that are called as `PROGRAM test` need no entry. */
const OTHER_RUNNERS = setOf(`lab karma cypress pest wdio testcafe nightwatch protractor cucumber-js web-test-runner wtr
  testem nodeunit vows pta brittle poku japa ts-mocha mochify electron-mocha mochapack airtap polendina playwright-test
  jasmine-node jasmine-browser-runner intern behat codecept codeceptjs phpspec pytest bats tapzero test-storybook
  start-server-and-test`);

/** Programs that neither test nor prepare anything that tests need. */
const CHECKS = setOf(`eslint standard semistandard ts-standard neostandard xo jshint jscs tslint oxlint biome prettier
  dprint stylelint markdownlint markdownlint-cli2 remark cspell eclint editorconfig-checker knip depcheck publint attw
  tsd tstyche dtslint flow evalmd aud size-limit lockfile-lint license-checker installed-check svelte-check phpcs
  phpstan psalm shellcheck oxfmt type-coverage`);

/** Programs that are known to run no tests, whatever their arguments and their script are called. */
const UTILITIES =
  setOf(`rm rimraf del del-cli shx mkdir mkdirp cp cpy mv ln touch cat chmod test [ echo printf sleep git
  tsc tsup tshy babel swc esbuild rollup webpack vite unbuild wait-on codecov coveralls exit`);

/** Programs whose first argument is the name of a task in the project's own file. */
const TASK_FILES = setOf('make just task grunt gulp jake hereby nps wireit composer');
const INTERPRETERS = setOf('node tsx ts-node babel-node bun sh bash zx php python python3');

const nameParts = (parts: string): RegExp => new RegExp(`(?:^|[:_./\\\\-])(?:${parts})(?:$|[:_./\\\\-])`, 'i');
const CHECK_NAME = nameParts('lint|format|fmt|types?|typecheck|typescript|typings|tsd|readme|eslint|prettier');
const TEST_NAME = nameParts('tests?|specs?|__tests__|unit|e2e|integration');
const PREPARATION = /setup|teardown|prepare|build|generate|clean|fixture|compile|install|migrate/i;
const SERVICE_NAME = nameParts('start|stop|serve|up|down|seed|init|reset|copy|pre|post|before|after|report');
const TEST_PATH = /(?:^|[\\/])(?:tests?|specs?|__tests__)(?:$|[\\/.-])|[._-](?:test|spec)\.[cm]?[jt]sx?$/;

/** Whether the name of a script or a file suggests that it runs tests. */
export function isTestName(name: string): boolean {
  return TEST_NAME.test(name) && !PREPARATION.test(name) && !SERVICE_NAME.test(name) && !CHECK_NAME.test(name);
}

/** With such an option, a runner runs no test. */
const runsNothing = (arg: string): boolean => /^--(?:version|help|clearCache|showConfig)$/.test(arg);

export const isUtility = (program: string): boolean => UTILITIES.has(program);

/** `plainScripts` is the runner of a test that is started as `node FILE`. */
export function runnerOf(
  { program, args, isProjectFile }: Unwrapped,
  runners: KnownRunners,
  plainScripts: string,
): string | undefined {
  if (args.some(runsNothing)) return undefined;
  const isNode = program === 'node' || program === 'tsx';
  const operand = args[firstOperand(args, NODE_VALUES)];
  const called = runners.find(({ script }) =>
    isNode
      ? args.some((arg) => arg === script?.nodeFlag)
      : script?.programs.includes(program) && (script.subcommands?.[program] ?? operand) === operand,
  );
  // A file of the project's own that has a runner's name may do anything. Only other languages install runners there.
  if (isProjectFile && !called?.otherLanguage) return undefined;
  if (called || !isNode) return called?.name;
  // `node test/index.js` is a test. With more operands, those would be the script's own.
  const operands = args.slice(firstOperand(args, NODE_VALUES));
  const evaluates = args.some((arg) => /^(?:-[ep]|--eval|--print|--run)(?:=|$)/.test(arg));
  const [file = ''] = operands;
  const isTest = operands.length === 1 && TEST_PATH.test(file) && !PREPARATION.test(file);
  return isTest && !evaluates ? plainScripts : undefined;
}

/** Whether one of the arguments is a test runner's program, as where an unknown wrapper starts it. */
export function mentionsRunner(argv: readonly string[], runners: KnownRunners): boolean {
  const isRunner = (name: string): boolean =>
    OTHER_RUNNERS.has(name) ||
    runners.some(
      ({ script }) => name === script?.nodeFlag || (script?.programs.includes(name) && !script.subcommands?.[name]),
    );
  return argv.some((arg) => isRunner(arg.replace(/^.*node_modules\/\.bin\/_?|^.*vendor\/bin\//, '')));
}

/**
 * What a command is that no runner of paralane's takes. `guess` is a test by its name alone.
 * `scripts` are the names of the scripts that lead to it.
 */
export function classify(
  { program, args }: Unwrapped,
  scripts: readonly string[],
  runners: KnownRunners,
): 'tests' | 'guess' | 'check' | 'task' {
  const [first = ''] = args;
  const rewrites = args.some((arg) => /^--(?:fix|write|output)$/.test(arg));
  const isTypeCheck = /^(?:tsc|vue-tsc|tsgo)$/.test(program) && args.some((arg) => /^--no-?emit$/i.test(arg));
  if (CHECKS.has(program) || isTypeCheck || [program, first].includes('audit')) return rewrites ? 'task' : 'check';
  if (!UTILITIES.has(program) && !PREPARATION.test(first) && !args.some(runsNothing)) {
    const hasOwnTasks = TASK_FILES.has(program) || (INTERPRETERS.has(program) && first !== 'test');
    if (
      mentionsRunner([program, ...args], runners) ||
      (!hasOwnTasks && /^test(?::|$)/.test(first) && isTestName(first))
    )
      return 'tests';
    const subject = hasOwnTasks ? (args[firstOperand(args, NODE_VALUES)] ?? '') : program;
    if (isTestName(subject)) return 'guess';
  }
  const isNamedCheck = scripts.some((name) => CHECK_NAME.test(name)) && !scripts.some((name) => PREPARATION.test(name));
  return isNamedCheck || first === 'lint' ? 'check' : 'task';
}
