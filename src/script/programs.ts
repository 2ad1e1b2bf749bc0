// What the programs in a `test` script are: runners, checks that are no tests, or unknown.
import type { RunnerName } from '../core/test-file.js';
import { firstOperand, NODE_VALUES, type Unwrapped } from './wrappers.js';

const RUNNERS: ReadonlyMap<string, RunnerName> = new Map([
  ['borp', 'node'],
  ['mocha', 'mocha'],
  ['jest', 'jest'],
  ['vitest', 'vitest'],
  ['tape', 'tap'],
  ['tap', 'tap'],
  ['phpunit', 'phpunit'],
]);

/** They neither test nor prepare anything that tests need. */
const CHECKS = new Set(
  `eslint standard semistandard ts-standard neostandard xo jshint jscs tslint oxlint biome prettier dprint stylelint
  markdownlint markdownlint-cli2 remark cspell eclint editorconfig-checker knip depcheck publint attw tsd tstyche
  dtslint flow evalmd aud size-limit lockfile-lint license-checker installed-check c8 nyc codecov coveralls echo exit
  true : paralane paraunit paratest`.split(/\s+/),
);

const CHECK_SCRIPT = /(?:^|[:_-])(?:lint|format|fmt|types?|typecheck|typescript|typings|tsd|readme)(?:$|[:_-])/;

const TEST_PATH = /(?:^|[\\/])(?:tests?|specs?|__tests__)(?:$|[\\/.-])|[._-](?:test|spec)\.[cm]?[jt]sx?$/;

const CHORE = /setup|teardown|prepare|build|generate|clean|fixture/i;

export function runnerOf({ program, args }: Unwrapped, plainScripts: RunnerName): RunnerName | undefined {
  if (program !== 'node' && program !== 'tsx') return RUNNERS.get(program);
  if (args.includes('--test')) return 'node';
  // `node test/index.js` is a test. With more words, those would be the script's own.
  const operands = args.slice(firstOperand(args, NODE_VALUES));
  const evaluates = args.some((word) => /^(?:-[ep]|--eval|--print|--run)(?:=|$)/.test(word));
  const [file = ''] = operands;
  return !evaluates && operands.length === 1 && TEST_PATH.test(file) && !CHORE.test(file) ? plainScripts : undefined;
}

/** `scripts` are the names of those that lead to the command. */
export function isCheck({ program, args }: Unwrapped, scripts: readonly string[]): boolean {
  if (CHECKS.has(program) || (program === 'npm' && args[0] === 'audit')) return true;
  if (/^(?:vue-)?tsc$/.test(program) && args.some((word) => /^--noEmit$/i.test(word))) return true;
  return scripts.some((name) => CHECK_SCRIPT.test(name));
}
