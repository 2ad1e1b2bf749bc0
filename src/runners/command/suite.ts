import { describeExit } from '../../core/command.js';
import type { Translator } from '../../core/protocol/host.js';
import type { ChildRecord } from '../../core/protocol/records.js';
import { UsageError } from '../../core/usage-error.js';
import { findFiles } from '../find-files.js';
import { programHost, warnOfFilter } from '../program-host.js';
import type { Adapter } from '../runner.js';

/** A file is one test. A program that never started, or that a signal ended, has crashed. */
function byExitCode(path: string, emit: (record: ChildRecord) => void): Translator {
  const startedAt = performance.now();
  return {
    stdout() {},
    end(exit) {
      if (!exit || exit.code === null) return;
      const error = exit.code === 0 ? undefined : { message: `The command ${describeExit(exit)}.` };
      const durationMs = performance.now() - startedAt;
      emit({ type: 'test-end', test: { name: [path], outcome: error ? 'failed' : 'passed', durationMs, error } });
      emit({ type: 'file-end', reusable: false });
    },
  };
}

export const openSuite: Adapter = async (suite, context) => {
  const { root, filters } = context.config;
  if (suite.include.length === 0 && filters.length === 0) {
    throw new UsageError(`The suite "${suite.name}" runs a command, so it can't find its own files.`, {
      hint: 'Name them with "include" in the suite, or on the command line.',
    });
  }
  const files = await findFiles(root, suite.include);
  const extensionOf = (file: string): string => /\.[^./\\]*$/.exec(file)?.[0] ?? '';
  return {
    title: suite.command?.join(' ') ?? 'programs',
    discovery: {
      files,
      accepts: (named) =>
        files.length === 0 || files.some((file) => extensionOf(file.absolutePath) === extensionOf(named)),
    },
    defaultChunkSize: 1,
    neverShares: true,
    async start(run) {
      warnOfFilter(suite, context);
      return { host: programHost(suite, run, context, byExitCode) };
    },
  };
};
