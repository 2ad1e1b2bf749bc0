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
  /** Folders and files that it names, and that don't exist. */
  readonly missing: readonly string[];
}

/** What php/Project.php finds. Without a phpunit.xml there is only the version and the driver. */
export interface Project {
  readonly entry: string;
  readonly version: string;
  readonly driver: 'pcov' | 'xdebug' | null;
  readonly suites?: readonly XmlSuite[];
  readonly defaultSuite?: string | null;
  readonly bootstrap?: string | null;
  readonly isolatesProcesses?: boolean;
  /** The files that phpunit.xml includes in coverage. */
  readonly sources?: readonly string[];
  readonly countsUnloaded?: boolean;
}

type Found = Omit<Project, 'entry'> & { readonly isTooOld?: boolean };

export async function readProject(php: Php, options: Options, config: Config): Promise<Project> {
  const entry = findEntry(config.root);
  const { configFile, args } = options;
  const question = {
    topic: 'project',
    entry,
    configFile,
    args,
    oldestVersion: OLDEST_VERSION,
    wantsSources: Boolean(config.coverage),
  };
  const found = entry ? await php.ask<Found>("PHPUnit can't run as it is set up", question) : undefined;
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
