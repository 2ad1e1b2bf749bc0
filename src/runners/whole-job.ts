// A command of the script that runs as it is written: one job, which its exit code passes or fails.
import path from 'node:path';
import { describeExit } from '../core/command.js';
import type { Translator } from '../core/protocol/host.js';
import type { ChildRecord } from '../core/protocol/records.js';
import { commandLine } from '../core/text.js';
import { shellCommand } from '../script/environment.js';
import { warnOfFilter } from './program-host.js';
import type { AdapterContext, Job, OpenSuite, Suite } from './runner.js';

/** Tests that run whole count as one test. A check counts only where it fails, so that a run has the script's counts. */
function byExitCode({ kind, label }: Job, emit: (record: ChildRecord) => void): Translator {
  const startedAt = performance.now();
  return {
    stdout: () => emit({ type: 'alive' }),
    end(exit) {
      if (!exit || exit.code === null) return;
      const error = exit.code === 0 ? undefined : { message: `The command ${describeExit(exit)}.` };
      const durationMs = performance.now() - startedAt;
      if (error || kind === 'tests') {
        emit({ type: 'test-end', test: { name: [label], outcome: error ? 'failed' : 'passed', durationMs, error } });
      }
      emit({ type: 'file-end', reusable: false });
    },
  };
}

export function openJob(suite: Suite, job: Job, context: AdapterContext): OpenSuite {
  const { root, passThrough } = context.config;
  const added = job.kind === 'tests' ? commandLine([...suite.passThrough, ...passThrough]) : '';
  const command = shellCommand(`${job.line} ${added}`, root);
  return {
    title: job.kind === 'tests' ? 'run whole' : 'check',
    discovery: { files: [{ absolutePath: path.join(root, 'package.json'), command: job.label }], accepts: () => false },
    defaultChunkSize: 1,
    neverShares: true,
    async start() {
      if (job.kind === 'tests') warnOfFilter(suite, context);
      return { host: { launch: () => ({ command, translate: (emit) => byExitCode(job, emit) }) } };
    },
  };
}
