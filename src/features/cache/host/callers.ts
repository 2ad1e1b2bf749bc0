import { fileURLToPath } from 'node:url';
import { callerFiles } from '../../../host/callers.js';

/** Under Plug'n'Play, each call of `fs` passes through several layers in .pnp.cjs, which act for their caller. */
const MOST_FRAMES = process.versions.pnp ? 48 : 24;
const PROBE = fileURLToPath(import.meta.url);

/** Placeholders in a list of callers for the frames of Node's two module loaders. */
export const REQUIRE = 'node:require';
export const IMPORT = 'node:import';

const pathsByUrl = new Map<string, string>();

function callerOf(name: string): string[] {
  if (!name || name === PROBE || name.endsWith('.pnp.cjs')) return [];
  if (name.startsWith('node:internal/modules/')) return [name.includes('/esm/') ? IMPORT : REQUIRE];
  if (name.startsWith('node:')) return [];
  if (name.startsWith('file:') && !pathsByUrl.has(name)) pathsByUrl.set(name, fileURLToPath(name));
  return [pathsByUrl.get(name) ?? name];
}

/** The files on the call stack, innermost first, without the probe's own and Node's other frames. */
export function callers(): string[] {
  return callerFiles(MOST_FRAMES, callers).flatMap(callerOf);
}

/** Whether the innermost caller is in one of `packages`, or in esbuild as called by one. */
export function isCalledBy(packages: RegExp): boolean {
  for (const file of callers()) {
    if (packages.test(file)) return true;
    if (!/[\\/]node_modules[\\/]esbuild[\\/]/.test(file)) return false;
  }
  return false;
}

/** tsx starts esbuild, calls its own parent and keeps a cache. Only the sources that it reads bear on a verdict. */
export const TSX = /[\\/]node_modules[\\/]tsx[\\/]/;
