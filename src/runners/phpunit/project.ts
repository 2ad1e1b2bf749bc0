import type { Config } from '../../config/config.js';
import { UsageError } from '../../core/usage-error.js';
import { findEntry } from './install.js';
import type { Options } from './options.js';
import type { Php } from './php.js';

const OLDEST_VERSION = '9.5';
const INSTALL = 'composer require --dev phpunit/phpunit';

export interface XmlSuite {
  readonly name: string;
  readonly files: readonly { readonly path: string; readonly groups: readonly string[] }[];
  /** The suite's own bootstrap, from PHPUnit 12.5 on. */
  readonly bootstrap?: string | null;
  /** The folders and files that the suite names, and that don't exist. */
  readonly missing: readonly string[];
}

/** What host/Project.php finds. Without a phpunit.xml there is only what concerns PHP and PHPUnit themselves. */
export interface Project {
  /** The file that makes PHPUnit's classes loadable: an autoloader or a PHAR. */
  readonly entry: string;
  readonly version: string;
  readonly driver: 'pcov' | 'xdebug' | null;
  /** Which PHP this is, with its extensions. */
  readonly runtime: string;
  readonly canFork: boolean;
  readonly canCacheCode: boolean;
  /** A hash of the settings on which compiled code may depend. */
  readonly compilerKey: string;
  readonly suites?: readonly XmlSuite[];
  readonly defaultSuite?: string | null;
  readonly bootstrap?: string | null;
  /** The extensions and listeners that phpunit.xml registers, by class. */
  readonly extensions?: readonly { readonly name: string; readonly parameters: Readonly<Record<string, string>> }[];
  /** The settings of phpunit.xml that make reports, such as `<logging><junit>`. */
  readonly outputs?: readonly string[];
  readonly failsWhenEmpty?: boolean;
  /** What phpunit.xml sets SYMFONY_DEPRECATIONS_HELPER to. */
  readonly bridgeMode?: string;
  readonly isolatesProcesses?: boolean;
  readonly shufflesTests?: boolean;
  /** The files that phpunit.xml includes in coverage. */
  readonly sources?: readonly string[];
  readonly countsUnloaded?: boolean;
}

type Found = Omit<Project, 'entry'> & { readonly isTooOld?: boolean };

export async function readProject(
  php: Php,
  { configFile, args }: Options,
  config: Pick<Config, 'root' | 'coverage'>,
): Promise<Project> {
  const entry = findEntry(config.root);
  const wantsSources = Boolean(config.coverage);
  const query = { topic: 'project', entry, configFile, args, oldestVersion: OLDEST_VERSION, wantsSources };
  const found = entry ? await php.query<Found>("PHPUnit can't run as it is set up", query) : undefined;
  if (!entry || !found?.version) {
    throw new UsageError('The runner phpunit is not installed in this project, nor on the PATH.', {
      hint: `Install it with: ${INSTALL}`,
    });
  }
  if (found.isTooOld) {
    throw new UsageError(`This project has PHPUnit ${found.version}, and paralane needs ${OLDEST_VERSION} or later.`, {
      hint: `Upgrade it with: ${INSTALL} --with-all-dependencies`,
    });
  }
  return { ...found, entry };
}
