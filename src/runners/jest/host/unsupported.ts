// The options of Jest that can change its exit code or the files that it writes, and that paralane does not act on.
import path from 'node:path';

type Options = Readonly<Record<string, unknown>>;

/** With one of these, Jest runs no test. */
const OTHER_COMMANDS = ['listTests', 'collectTests', 'showConfig', 'clearCache', 'init'];

/** By name, whether a value differs from running every file once. */
const LEFT_OUT: Readonly<Record<string, (value: unknown) => boolean>> = {
  shard: Boolean,
  changedSince: Boolean,
  lastCommit: Boolean,
  changedFilesWithAncestor: Boolean,
  onlyChanged: Boolean,
  onlyFailures: Boolean,
  testFailureExitCode: (code) => code !== undefined && Number(code) !== 1,
  testSequencer: (file) => typeof file === 'string' && !file.includes(path.join('@jest', 'test-sequencer')),
};

export interface Unsupported {
  /** The option that makes Jest do something other than run tests. */
  readonly otherCommand?: string;
  readonly leftOut: readonly string[];
}

export function findUnsupported(argv: Options, globalConfig: Options): Unsupported {
  // Jest turns `onlyChanged` on for `--watch` and for the other ways to name a change.
  const isImplied = ['watch', 'changedSince', 'lastCommit', 'changedFilesWithAncestor'].some(
    (name) => globalConfig[name],
  );
  const names = Object.keys(LEFT_OUT).filter((name) => LEFT_OUT[name]?.(globalConfig[name]));
  return {
    otherCommand: OTHER_COMMANDS.find((name) => argv[name] || globalConfig[name]),
    leftOut: names.filter((name) => name !== 'onlyChanged' || !isImplied),
  };
}
