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
function availableSuites(project: Project, options: Options, { config, notify }: AdapterContext): readonly XmlSuite[] {
  const { suites = [], defaultSuite } = project;
  if (suites.some(({ name }) => config.testsuite.includes(name))) return suites;
  const usesDefault = defaultSuite && options.testsuites.length === 0 && !options.has('--all');
  if (usesDefault) notify('info', `phpunit.xml selects its default test suite, ${defaultSuite}.`);
  const names = usesDefault ? defaultSuite.split(',') : options.testsuites;
  return suites.filter(
    ({ name }) => (names.length === 0 || names.includes(name)) && !options.excludedTestsuites.includes(name),
  );
}

/** The suites that are left after paralane's own `--testsuite` and `--exclude-testsuite`. */
function chosenSuites(suites: readonly XmlSuite[], config: Pick<Config, 'testsuite' | 'excludeTestsuite'>): XmlSuite[] {
  const named = suites.filter(({ name }) => config.testsuite.includes(name));
  return (named.length > 0 ? named : suites).filter(({ name }) => !config.excludeTestsuite.includes(name));
}

function refuseMissing(suites: readonly XmlSuite[], root: string): void {
  for (const { name, missing } of suites) {
    if (!missing[0]) continue;
    const message = `The test suite "${name}" names ${projectPath(root, missing[0])}, which does not exist.`;
    throw new UsageError(message, { hint: 'Create it, or take it out of phpunit.xml.' });
  }
}

export function filesOf(suites: readonly XmlSuite[]): FoundFile[] {
  const suiteNames = new Map<string, string[]>();
  for (const { name, files } of suites) {
    for (const file of files) suiteNames.set(file.path, [...(suiteNames.get(file.path) ?? []), name]);
  }
  return [...suiteNames].map(([absolutePath, names]) => ({ absolutePath, suites: names }));
}

/** `chosen` is absent where the files don't come from phpunit.xml's suites. */
export async function discover(
  suite: Suite,
  project: Project,
  options: Options,
  context: AdapterContext,
): Promise<Discovery & { readonly chosen?: readonly XmlSuite[] }> {
  const named = suite.include.length > 0 ? suite.include : options.paths;
  const common = { ownGroups: true, accepts: (file: string) => ['.php', '.phpt'].includes(path.extname(file)) };
  if (named.length > 0 || !project.suites?.length) {
    const suffixes = options.suffixes.length > 0 ? options.suffixes : DEFAULT_SUFFIXES;
    const inFolder = (folder: string) =>
      filesBelow(folder).filter((file) => suffixes.some((end) => file.endsWith(end)));
    const files = await findFiles(context.config.root, named.length > 0 ? named : DEFAULT_FOLDERS, { inFolder });
    return { ...common, files };
  }
  const available = availableSuites(project, options, context);
  const chosen = chosenSuites(available, context.config);
  refuseMissing(chosen, context.config.root);
  return { ...common, chosen, files: filesOf(available), suiteNames: project.suites.map(({ name }) => name) };
}
