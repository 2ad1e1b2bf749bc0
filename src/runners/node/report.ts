// What `node --test` does with the results of all files: it runs reporters, and holds each file to a time limit.
import { distPath } from '../../core/dist-path.js';
import type { FileResult } from '../../core/results.js';
import { formatDuration } from '../../core/text.js';
import { runStep } from '../project-steps.js';
import type { AdapterContext, OpenSuite, Suite } from '../runner.js';
import type { NodeOptions } from './options.js';
import type { NodeReporter, ReportRequest } from './protocol.js';

/** The project's reporters that can write a file or fail the run. `lcov` is a report of coverage, and not run here. */
export function reportersOf(options: NodeOptions): NodeReporter[] {
  const destinations = options.valuesOf('--test-reporter-destination');
  return options
    .valuesOf('--test-reporter')
    .map((name, at) => ({
      name,
      file: /^(stdout|stderr)$/.test(destinations[at] ?? '') ? undefined : destinations[at],
    }))
    .filter(({ name, file }) => name !== 'lcov' && (file || !/^(spec|tap|dot|junit)$/.test(name)));
}

/** Node 20 and 22 apply the limit to a file, and later versions to a test. Load can exceed it, so it seldom fails. */
function checkTimeLimit(files: readonly FileResult[], limitMs: number, { config, leaveOut }: AdapterContext): void {
  const isPerFile = Number.parseInt(process.versions.node, 10) < 24;
  const isSlow = ({ durationMs }: { durationMs: number }): boolean => durationMs > limitMs;
  const slow = files.find((file) => file.outcome === 'passed' && (isPerFile ? isSlow(file) : file.tests.some(isSlow)));
  if (!slow) return;
  const limit = `the script's time limit of ${formatDuration(limitMs)}`;
  if (config.wholeScript) throw new Error(`${slow.path} exceeded ${limit}.`);
  leaveOut(`${limit} (${slow.path} exceeded it)`);
}

export function reportFor(
  suite: Suite,
  reporters: readonly NodeReporter[],
  limitMs: number | undefined,
  context: AdapterContext,
): OpenSuite['report'] {
  return async (files) => {
    if (reporters.length > 0) {
      const input = JSON.stringify({ reporters, root: context.projectRoot, files } satisfies ReportRequest);
      const command = { args: ['--no-warnings', distPath('host/node-reporter.cjs')], env: suite.env, input };
      await runStep(`The reporter ${reporters.map(({ name }) => name).join(' or ')}`, command, context);
    }
    if (limitMs) checkTimeLimit(files, limitMs, context);
  };
}
