import { type Refusals, refusalsFor, refusePassThrough } from '../refuse.js';

const REFUSALS: Refusals = {
  ...refusalsFor('Use `paralane watch`.', '--watch', '--watchAll'),
  ...refusalsFor('Use --parallel.', '--maxWorkers', '-w', '--runInBand', '-i'),
  ...refusalsFor('Use `paralane coverage`.', '--coverage', '--collectCoverage'),
  ...refusalsFor('Use `paralane coverage`.', '--coverageThreshold', '--coverageReporters'),
  ...refusalsFor("Use paralane's --reporter, --json or --junit.", '--reporters', '--json', '--outputFile'),
  ...refusalsFor("Use paralane's --json.", '--testResultsProcessor'),
  ...refusalsFor('Use `paralane list`.', '--listTests', '--collectTests'),
  ...refusalsFor("Use paralane's --changed.", '--onlyChanged', '-o', '--changedSince', '--lastCommit'),
  ...refusalsFor("Use paralane's --changed.", '--changedFilesWithAncestor'),
  ...refusalsFor("Use paralane's --failed.", '--onlyFailures', '-f'),
  ...refusalsFor("Use paralane's --shard.", '--shard'),
  ...refusalsFor("Use paralane's --bail.", '--bail', '-b'),
  ...refusalsFor("Use paralane's --sort.", '--testSequencer'),
  ...refusalsFor('Run Jest itself for that.', '--showConfig', '--clearCache', '--init'),
  ...refusalsFor('Run Jest itself for that.', '--help', '-h', '--version', '-v'),
};

const NODE_FLAG =
  /^--(experimental-|no-experimental-|max[-_]old[-_]space|max[-_]semi[-_]space|stack[-_](size|trace)|expose[-_]gc|harmony|cpu-prof|heap-prof|trace-|no-warnings|no-deprecation|throw-deprecation|disable-warning=|unhandled-rejections=|enable-source-maps|no-compilation-cache|(import|require|conditions)=)/;

/** Refuses the pass-through options that would break the run, and separates Jest's arguments from Node's flags. */
export function splitArgs(scriptArgs: readonly string[], passThrough: readonly string[]) {
  refusePassThrough(passThrough, REFUSALS);
  const all = [...scriptArgs, ...passThrough];
  return { args: all.filter((arg) => !NODE_FLAG.test(arg)), nodeFlags: all.filter((arg) => NODE_FLAG.test(arg)) };
}
