import path from 'node:path';
import type { Config } from '../../config/config.js';
import type { Discovery, FoundFile } from '../../core/discovery.js';
import { projectPath } from '../../core/paths.js';
import { UsageError } from '../../core/usage-error.js';
import { filesBelow, findFiles } from '../find-files.js';
import type { AdapterContext, Suite } from '../runner.js';
import type { Options } from './options.js';
import type { Project, XmlSuite } from './project.js';

const DEFAULT_SUFFIXES = ['Test.php', '.phpt'];
const DEFAULT_FOLDERS = ['tests', 'test'];

/** The suites of phpunit.xml that the script or `defaultTestSuite` selects. Planning applies `--testsuite` later. */
function chosenSuites(project: Project, options: Options, { config, notify }: AdapterContext): readonly XmlSuite[] {
  const { suites = [], defaultSuite } = project;
  if (suites.some(({ name }) => config.testsuite.includes(name))) return suites;
  const names = options.testsuites.length > 0 ? options.testsuites : defaultSuite?.split(',');
  if (!names) return suites;
  if (options.testsuites.length === 0) notify('info', `phpunit.xml selects its default test suite, ${defaultSuite}.`);
  return suites.filter(({ name }) => names.includes(name));
}

function refuseMissing(
  suites: readonly XmlSuite[],
  config: Pick<Config, 'root' | 'testsuite' | 'excludeTestsuite'>,
): void {
  const isNarrowed = suites.some(({ name }) => config.testsuite.includes(name));
  for (const { name, missing } of suites) {
    const isAskedFor = !config.excludeTestsuite.includes(name) && (!isNarrowed || config.testsuite.includes(name));
    if (!isAskedFor || !missing[0]) continue;
    const message = `The test suite "${name}" names ${projectPath(config.root, missing[0])}, which does not exist.`;
    throw new UsageError(message, { hint: 'Create it, or take it out of phpunit.xml.' });
  }
}

function filesOf(suites: readonly XmlSuite[]): FoundFile[] {
  const suiteNames = new Map<string, string[]>();
  for (const { name, files } of suites) {
    for (const file of files) suiteNames.set(file.path, [...(suiteNames.get(file.path) ?? []), name]);
  }
  return [...suiteNames].map(([absolutePath, names]) => ({ absolutePath, suites: names }));
}

export async function discover(
  suite: Suite,
  project: Project,
  options: Options,
  context: AdapterContext,
): Promise<Discovery> {
  const named = suite.include.length > 0 ? suite.include : options.paths;
  const common = { ownGroups: true, accepts: (file: string) => ['.php', '.phpt'].includes(path.extname(file)) };
  if (named.length > 0 || !project.suites?.length) {
    const suffixes = options.suffixes.length > 0 ? options.suffixes : DEFAULT_SUFFIXES;
    const inFolder = (folder: string) =>
      filesBelow(folder).filter((file) => suffixes.some((end) => file.endsWith(end)));
    const files = await findFiles(context.config.root, named.length > 0 ? named : DEFAULT_FOLDERS, { inFolder });
    return { ...common, files };
  }
  const chosen = chosenSuites(project, options, context);
  refuseMissing(chosen, context.config);
  return { ...common, files: filesOf(chosen), suiteNames: project.suites.map(({ name }) => name) };
}
