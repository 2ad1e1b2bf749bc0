import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { distPath } from '../../core/dist-path.js';
import type { Inputs } from '../../features/cache/protocol.js';

const { existsSync } = fs;
const OWN_FOLDER = distPath('');

/** Whether a file is the project's own: not a dependency's, which the lockfile stands for, and not paralane's. */
export function isProjectFile(file: string): boolean {
  return path.isAbsolute(file) && !/[\\/]node_modules[\\/]/.test(file) && !file.startsWith(OWN_FOLDER);
}

/** The project's files that Node itself has loaded with `require`, past the runner's module system. */
export function requiredProjectFiles(): string[] {
  return Object.keys(createRequire(import.meta.url).cache).filter(isProjectFile);
}

/** A test file's inputs, from its runner's module graph. A missing path is recorded too, as creating it is a change. */
export function moduleGraphInputs(paths: Iterable<string>): Inputs {
  const all = [...new Set([...paths, ...requiredProjectFiles()])].filter(isProjectFile).map((one) => path.resolve(one));
  const missing = new Set(all.filter((file) => !existsSync(file)));
  return { source: 'module-graph', files: all.filter((file) => !missing.has(file)), probed: [...missing] };
}
