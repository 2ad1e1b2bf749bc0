import fs from 'node:fs';
import path from 'node:path';
import { globBase } from '../../config/globs.js';
import type { Env } from '../../core/command.js';
import { isInside, projectPath } from '../../core/paths.js';
import type { Artifact, CoverageRequest } from '../../core/protocol/records.js';
import { UsageError } from '../../core/usage-error.js';
import { filesBelow } from '../find-files.js';
import type { AdapterContext } from '../runner.js';
import { vendorFolder } from './install.js';
import type { Options } from './options.js';
import type { Ini, Php } from './php.js';
import type { Project } from './project.js';

/** The folders of the root that are left out where neither phpunit.xml nor an option names the sources. */
const NOT_SOURCES = /^(\..*|vendor|node_modules|var|storage|tests?)$/i;

export interface PhpCoverage {
  readonly ini: Ini;
  readonly env: Env;
  /** More folders and files for PHPUnit's filter. */
  readonly paths: readonly string[];
  /** Measures the sources that no test loaded, and writes the report of `--php`. */
  merge(artifacts: readonly Artifact[]): Promise<readonly Artifact[]>;
}

export function requireDriver(project: Project): void {
  if (project.driver) return;
  throw new UsageError('Coverage of PHP needs the extension pcov or Xdebug, and this PHP has neither.', {
    hint: 'Install one, such as with: pecl install pcov (on Debian: apt-get install php-pcov)',
  });
}

function sourcesIn(target: string): string[] {
  const stats = fs.statSync(target, { throwIfNoEntry: false });
  return (stats?.isDirectory() ? filesBelow(target) : stats ? [target] : []).filter((file) => file.endsWith('.php'));
}

/** What `--include` adds to phpunit.xml's sources, or the project's own folders where nothing names any. */
function addedPaths(root: string, bases: readonly string[], hasSources: boolean): string[] {
  const names = fs.readdirSync(root).filter((name) => !NOT_SOURCES.test(name));
  const ownFolders = names.map((name) => path.join(root, name)).filter((target) => target !== vendorFolder(root));
  if (bases.length === 0) return hasSources ? [] : ownFolders;
  return bases.flatMap((base) => (base === root || isInside(base, root) ? ownFolders : base));
}

/** The deepest folder that holds all these files. pcov measures one folder, and a smaller one is faster. */
function commonFolder(files: readonly string[]): string {
  let folder = path.dirname(files[0] as string);
  for (const file of files) {
    while (!isInside(folder, file) && folder !== path.dirname(folder)) folder = path.dirname(folder);
  }
  return folder;
}

function xdebugMode(): string {
  const chosen = process.env.XDEBUG_MODE;
  return chosen && chosen !== 'off' ? `${chosen},coverage` : 'coverage';
}

export async function prepareCoverage(
  request: CoverageRequest,
  { php, project, options }: { php: Php; project: Project; options: Options },
  { config, projectRoot }: AdapterContext,
): Promise<PhpCoverage> {
  const { root } = config;
  const named = [...(project.sources ?? []), ...options.coveragePaths.flatMap(sourcesIn)];
  const bases = request.include.map((glob) => path.resolve(projectRoot, globBase(glob)));
  const added = addedPaths(root, bases, named.length > 0);
  const paths = [...new Set([...options.coveragePaths, ...added])].filter((target) => sourcesIn(target).length > 0);
  const sources = [...new Set([...named, ...paths.flatMap(sourcesIn).map((file) => fs.realpathSync(file))])];
  if (sources.length === 0) {
    throw new UsageError(`There is no PHP source to cover in ${projectPath(config.cwd, root) || 'this folder'}.`, {
      hint: 'Name the sources in phpunit.xml, or with --include.',
    });
  }
  const ini: Ini = { 'pcov.enabled': '1', 'pcov.directory': commonFolder(sources) };
  const env = project.driver === 'xdebug' ? { XDEBUG_MODE: xdebugMode() } : {};
  const countsUnloaded = request.all || (named.length > 0 && project.countsUnloaded !== false);

  async function merge(artifacts: readonly Artifact[]): Promise<readonly Artifact[]> {
    const phpFile = config.coverage?.php;
    if (!countsUnloaded && !phpFile) return [];
    const unloadedFile = path.join(php.scratchDir, 'unloaded.json');
    const inputs = { artifacts: artifacts.map((artifact) => artifact.path), sources: countsUnloaded ? sources : [] };
    const query = { topic: 'coverage', entry: project.entry, ...inputs, unloadedFile, phpFile };
    await php.query("PHPUnit's coverage can't be merged", query, ini, env);
    return [{ kind: 'istanbul', path: unloadedFile }];
  }
  return { ini, env, paths, merge };
}
