import { type Refusals, refusePassThrough } from '../refuse.js';

const each = (hint: string, ...names: string[]): Refusals => Object.fromEntries(names.map((name) => [name, hint]));

const REFUSALS: Refusals = {
  ...each('Use `paralane watch`.', '--watch', '--watchAll'),
  ...each('Use --parallel.', '--maxWorkers', '-w', '--runInBand', '-i'),
  ...each('Use `paralane coverage`.', '--coverage', '--collectCoverage', '--coverageThreshold', '--coverageReporters'),
  ...each("Use paralane's --reporter, --json or --junit.", '--reporters', '--json', '--outputFile'),
  ...each("Use paralane's --json.", '--testResultsProcessor'),
  ...each('Use `paralane list`.', '--listTests', '--collectTests'),
  ...each("Use paralane's --changed.", '--onlyChanged', '-o', '--changedSince', '--lastCommit'),
  ...each("Use paralane's --changed.", '--changedFilesWithAncestor'),
  ...each("Use paralane's --failed.", '--onlyFailures', '-f'),
  ...each("Use paralane's --shard.", '--shard'),
  ...each("Use paralane's --bail.", '--bail', '-b'),
  ...each("Use paralane's --sort.", '--testSequencer'),
  ...each('Run Jest itself for that.', '--showConfig', '--clearCache', '--init', '--help', '-h', '--version', '-v'),
};

/** Jest reads `--run-in-band` as `--runInBand`. */
const DASHED: Refusals = Object.fromEntries(
  Object.entries(REFUSALS).map(([name, hint]) => [name.replace(/[A-Z]/g, (c) => `-${c.toLowerCase()}`), hint]),
);

const NODE_FLAG =
  /^--(experimental-|no-experimental-|max[-_]old[-_]space|max[-_]semi[-_]space|stack[-_](size|trace)|expose[-_]gc|harmony|trace-|no-warnings|no-deprecation|throw-deprecation|disable-warning=|unhandled-rejections=|enable-source-maps|no-compilation-cache|(import|require|conditions)=)/;

/** Vets the words for Jest, and sets apart those that are meant for Node. */
export function jestWords(
  script: readonly string[],
  passThrough: readonly string[],
): { args: string[]; nodeFlags: string[] } {
  refusePassThrough(passThrough, { ...REFUSALS, ...DASHED });
  const words = [...script, ...passThrough];
  return {
    args: words.filter((word) => !NODE_FLAG.test(word)),
    nodeFlags: words.filter((word) => NODE_FLAG.test(word)),
  };
}
