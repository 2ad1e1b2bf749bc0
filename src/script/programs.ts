// What the programs in a `test` script are: runners, checks that are no tests, or unknown.
import { firstOperand, NODE_VALUES, type Unwrapped } from './wrappers.js';

/** How a script calls a runner. */
export interface RunnerSyntax {
  readonly programs: readonly string[];
  /** By program: the first argument without which it runs no tests. */
  readonly subcommands?: Readonly<Record<string, string>>;
  /** The flag that makes Node itself this runner. */
  readonly nodeFlag?: string;
  /** It finds Node's flags among its own arguments, also those that NODE_OPTIONS doesn't allow. */
  readonly takesNodeFlags?: boolean;
  /** In a project that depends on this runner, `node FILE` is one of its tests. */
  readonly runsPlainScripts?: boolean;
}

export interface KnownRunners {
  readonly runners: readonly { readonly name: string; readonly script?: RunnerSyntax }[];
  /** The runner of a test that is started as `node FILE`. */
  readonly plainScripts: string;
}

/** Programs that neither test nor prepare anything that tests need. */
const CHECKS = new Set(
  `eslint standard semistandard ts-standard neostandard xo jshint jscs tslint oxlint biome prettier dprint stylelint
  markdownlint markdownlint-cli2 remark cspell eclint editorconfig-checker knip depcheck publint attw tsd tstyche
  dtslint flow evalmd aud size-limit lockfile-lint license-checker installed-check c8 nyc codecov coveralls echo exit
  true : paralane paraunit paratest`.split(/\s+/),
);

const CHECK_SCRIPT = /(?:^|[:_-])(?:lint|format|fmt|types?|typecheck|typescript|typings|tsd|readme)(?:$|[:_-])/;

const TEST_PATH = /(?:^|[\\/])(?:tests?|specs?|__tests__)(?:$|[\\/.-])|[._-](?:test|spec)\.[cm]?[jt]sx?$/;

const NOT_A_TEST = /setup|teardown|prepare|build|generate|clean|fixture/i;

export function runnerOf({ program, args }: Unwrapped, { runners, plainScripts }: KnownRunners): string | undefined {
  const isNode = program === 'node' || program === 'tsx';
  const called = runners.find(({ script }) =>
    isNode
      ? args.some((arg) => arg === script?.nodeFlag)
      : script?.programs.includes(program) && (script.subcommands?.[program] ?? args[0]) === args[0],
  );
  if (called || !isNode) return called?.name;
  // `node test/index.js` is a test. With more operands, those would be the script's own.
  const operands = args.slice(firstOperand(args, NODE_VALUES));
  const evaluates = args.some((arg) => /^(?:-[ep]|--eval|--print|--run)(?:=|$)/.test(arg));
  const [file = ''] = operands;
  return !evaluates && operands.length === 1 && TEST_PATH.test(file) && !NOT_A_TEST.test(file)
    ? plainScripts
    : undefined;
}

/** Whether a command is a linter or the like. `scripts` are the names of the scripts that lead to it. */
export function isCheck({ program, args }: Unwrapped, scripts: readonly string[]): boolean {
  if (CHECKS.has(program) || (program === 'npm' && args[0] === 'audit')) return true;
  if (/^(?:vue-)?tsc$/.test(program) && args.some((arg) => /^--noEmit$/i.test(arg))) return true;
  return scripts.some((name) => CHECK_SCRIPT.test(name));
}
