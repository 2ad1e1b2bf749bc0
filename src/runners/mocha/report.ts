import { distPath } from '../../core/dist-path.js';
import { runStep } from '../project-steps.js';
import type { AdapterContext, OpenSuite } from '../runner.js';
import type { MochaProject } from './cross-file.js';
import type { ReportRequest } from './protocol.js';

/** Mocha's own reporters. They only print, unless they are given an `output`. */
const BUILT_IN =
  /^(base|doc|dot|github-actions|html|json(-stream)?|landing|list|markdown|min|nyan|progress|spec|tap|xunit)$/i;

/** Runs the project's reporter after the run, if it can write a file or fail the run. What it prints is dropped. */
export function reportFor({ suite, folder, options }: MochaProject, context: AdapterContext): OpenSuite['report'] {
  const reporter = String(options.value('reporter') ?? 'spec');
  const reporterOption = options.reporterOptions();
  if (BUILT_IN.test(reporter) && !reporterOption.output) return undefined;
  const { args, configModule } = options;
  const request: Omit<ReportRequest, 'files'> = {
    settings: { folder, args, configModule, options: {}, requires: options.list('require') },
    options: { reporterOption, diff: options.value('diff') !== false, inlineDiffs: options.isOn('inline-diffs') },
    reporter,
    root: context.projectRoot,
  };
  return async (files) => {
    const command = { args: [...options.nodeFlags(), distPath('host/mocha-reporter.cjs')], env: suite.env };
    await runStep(
      `Mocha's reporter ${reporter}`,
      { ...command, input: JSON.stringify({ ...request, files }) },
      context,
    );
  };
}
