import fs from 'node:fs';
import path from 'node:path';
import type { RunFacts } from '../runner.js';
import type { Ini, Php } from './php.js';
import type { Project } from './project.js';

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
  'opcache.file_cache': '',
  'opcache.file_cache_only': '0',
};

/** How a run's test processes save on starting PHP and compiling code. */
export interface Startup {
  readonly ini: Ini;
  /** For host/Forking and host/CodeCache.php. */
  readonly settings: { readonly forks: boolean; readonly cachesCode: boolean; readonly compileCommand: string[] };
}

export function planStartup(php: Php, project: Project, run: RunFacts, runsCodeFirst: boolean): Startup {
  const startsMany = run.chunkSize !== 'auto' && run.files.length > run.pipelineCount * run.chunkSize;
  const forks = startsMany && run.chunkSize === 1 && project.canFork && !runsCodeFirst;
  const cachesCode = startsMany && project.canCacheCode;
  const folder = path.join(php.scratchDir, 'opcache');
  fs.mkdirSync(folder, { recursive: true });
  const onDisk: Ini = forks ? {} : { 'opcache.file_cache': folder, 'opcache.file_cache_only': '1' };
  // pcov slows all code while it is on, whether or not it measures. From PHPUnit 10 on, extensions may ask for coverage.
  const mayMeasure = run.coverage || (project.extensions?.length && !project.version.startsWith('9.'));
  const pcov: Ini = mayMeasure ? {} : { 'pcov.enabled': '0' };
  const ini = { ...pcov, ...(cachesCode && { ...OPCACHE, ...onDisk }) };
  const { program, args } = php.command('query', ini);
  return { ini, settings: { forks, cachesCode, compileCommand: [program, ...args] } };
}
