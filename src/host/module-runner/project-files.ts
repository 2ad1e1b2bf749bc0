import path from 'node:path';
import { distPath } from '../../core/dist-path.js';

const OWN_FOLDER = distPath('');

/** Whether a file is the project's own: not a dependency's, which the lockfile stands for, and not paralane's. */
export function isProjectFile(file: string): boolean {
  return path.isAbsolute(file) && !/[\\/]node_modules[\\/]/.test(file) && !file.startsWith(OWN_FOLDER);
}
