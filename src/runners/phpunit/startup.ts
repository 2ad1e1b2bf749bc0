import path from 'node:path';
import { codeCacheFolder } from '../../storage/code-cache.js';
import type { RunFacts } from '../runner.js';
import type { Options } from './options.js';
import type { Ini, Php } from './php.js';
import type { Project } from './project.js';
import { openStoredCode } from './stored-code.js';

/** OPcache as a plain store of compiled code: it optimizes nothing, and checks a file's time at every include. */
const OPCACHE: Ini = {
  'opcache.enable_cli': '1',
  'opcache.optimization_level': '0',
  'opcache.jit': 'disable',
  'opcache.jit_buffer_size': '0',
  'opcache.record_warnings': '1',
  'opcache.save_comments': '1',
  'opcache.validate_timestamps': '1',
  'opcache.revalidate_freq': '0',
  'opcache.revalidate_path': '1',
  'opcache.use_cwd': '1',
  'opcache.enable_file_override': '0',
  'opcache.preload': '',
  'opcache.file_cache_consistency_checks': '1',
  // OPcache stores no file that is younger than this. Only the process that compiles lowers it.
  'opcache.file_update_protection': String(2 ** 31 - 1),
};

/** The last PHPUnit of which it is known that it runs no code of the project before its `PhpHandler` loads. */
const LAST_KNOWN_MAJOR = 13;

/** How a run's test processes save on starting PHP and compiling code. */
export interface Startup {
  readonly ini: Ini;
  /** PHP refuses to start while this folder is missing. */
  readonly codeFolder: string;
  /** For host/Forking and host/CodeCache.php. */
  readonly settings: Readonly<{ forks: boolean; bootsAhead: boolean; cachesCode: boolean; compileCommand: string[] }>;
}

export interface StartupFacts {
  readonly php: Php;
  readonly project: Project;
  readonly options: Options;
  readonly projectRoot: string;
  /** The files that decide what loads before any test, and so whether a library rewrites code as it is included. */
  readonly setupFiles: readonly string[];
}

/** Where compiled code outlives the run. Under Windows, OPcache has another layout, which is not checked. */
function lastingFolder({ project, projectRoot, setupFiles }: StartupFacts, run: RunFacts): string | undefined {
  const parent = project.canCacheCode && process.platform !== 'win32' && codeCacheFolder(projectRoot);
  const settings = [project.runtime, project.version, project.compilerKey, Boolean(run.coverage)];
  return parent ? openStoredCode(path.join(parent, 'php'), settings, setupFiles) : undefined;
}

export function planStartup(facts: StartupFacts, run: RunFacts): Startup {
  const { php, project, options } = facts;
  const startsMany = run.chunkSize !== 'auto' && run.files.length > run.pipelineCount * run.chunkSize;
  const forks = startsMany && run.chunkSize === 1 && project.canFork && !options.prepend;
  // These options must take effect after the project's autoloader has run.
  const changesIni = options.args.some((arg) => /^(-d|--include-path)/.test(arg));
  const bootsAhead =
    Boolean(options.configFile) && !changesIni && Number.parseInt(project.version, 10) <= LAST_KNOWN_MAJOR;
  const lasting = lastingFolder(facts, run);
  const codeFolder = lasting ?? path.join(php.scratchDir, 'opcache');
  const cachesCode = Boolean(lasting) || (startsMany && project.canCacheCode);
  const opcache = { ...OPCACHE, 'opcache.file_cache': codeFolder, 'opcache.file_cache_only': forks ? '0' : '1' };
  // pcov slows all code while it is on, whether or not it measures. From PHPUnit 10 on, extensions may ask for coverage.
  const mayMeasure = run.coverage || (project.extensions?.length && !project.version.startsWith('9.'));
  const pcov: Ini = mayMeasure ? {} : { 'pcov.enabled': '0' };
  const ini = { ...pcov, ...(cachesCode && opcache) };
  const { program, args } = php.command('query', ini);
  return { ini, codeFolder, settings: { forks, bootsAhead, cachesCode, compileCommand: [program, ...args] } };
}
