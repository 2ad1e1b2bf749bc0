import { projectPath } from '../../core/paths.js';
import { installedRunner } from '../installed.js';
import { leaveToScript } from '../project-steps.js';
import { refusePassThrough } from '../refuse.js';
import type { Adapter } from '../runner.js';
import { crossFileFinder } from './cross-file.js';
import { readSource } from './module-graph.js';
import { optionsVariable, readOptions } from './options.js';
import { REFUSALS } from './refusals.js';
import { reportFor } from './report.js';
import { declaresTests } from './source-facts.js';
import { extensionsOf, leadingFiles, specFiles, without } from './spec-files.js';
import { startSuite } from './start.js';

export const openSuite: Adapter = async (suite, context) => {
  const { root, passThrough } = context.config;
  const mocha = installedRunner('mocha', root, 10);
  refusePassThrough([...suite.passThrough, ...passThrough], REFUSALS);
  const options = await readOptions(suite, mocha, context);
  if (options.isOn('pass-on-failing-test-suite')) leaveToScript(`Mocha's --pass-on-failing-test-suite`, context);
  const leading = leadingFiles(options, root);
  const withTests = leading.filter((file) => declaresTests(readSource(file)));
  const files = [...new Set([...withTests, ...(await specFiles(suite, options, context))])];
  const crossFileOf = crossFileFinder(options, leading, await without(files, suite.exclude, root));
  const project = { suite, folder: mocha.folder, options, files, crossFileOf };
  const jobs = Number(options.value('jobs'));
  return {
    title: `Mocha ${mocha.version}`,
    discovery: {
      files: files.map((absolutePath) => ({ absolutePath })),
      accepts: (file) => /\.[cm]?[jt]sx?$/.test(file) || extensionsOf(options).some((end) => file.endsWith(end)),
    },
    defaultChunkSize: 'auto',
    passesWithNoTests: false,
    needsTest: options.isOn('fail-zero'),
    report: reportFor(project, context),
    workerLimit: Number.isNaN(jobs) ? undefined : Math.max(1, jobs),
    async needEachOther(planned) {
      // Every machine loads the root hooks of the whole suite, but sees only the `.only` of its own files.
      const { withOnly } = crossFileOf(planned);
      return withOnly && `${projectPath(root, withOnly)} has a .only, which holds for all files.`;
    },
    commonFiles: (planned) => [...crossFileOf(planned).shared, ...options.files],
    extraSettings: optionsVariable(suite),
    start: (run) => startSuite(project, run, context),
  };
};
