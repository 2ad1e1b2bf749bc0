import { fileURLToPath } from 'node:url';
import { whileSet } from './intercept.js';

const { captureStackTrace } = Error;
const MOST_FRAMES = 24;
const PROBE = fileURLToPath(import.meta.url);

/** Stand in the list for the frames of Node's two module loaders. */
export const REQUIRE = 'node:require';
export const IMPORT = 'node:import';

function nameOf(site: NodeJS.CallSite): string[] {
  const name = site.getFileName();
  if (!name || name === PROBE) return [];
  if (name.startsWith('node:internal/modules/')) return [name.includes('/esm/') ? IMPORT : REQUIRE];
  if (name.startsWith('node:')) return [];
  return [name.startsWith('file:') ? fileURLToPath(name) : name];
}

/** The files whose code is running, innermost first, without the probe's and the rest of Node's. */
export function callers(): string[] {
  const holder: { stack?: unknown } = {};
  const sites = whileSet(Error, 'stackTraceLimit', MOST_FRAMES, () =>
    whileSet(
      Error,
      'prepareStackTrace',
      (_: unknown, all: unknown) => all,
      () => {
        captureStackTrace(holder);
        return holder.stack;
      },
    ),
  );
  return Array.isArray(sites) ? sites.flatMap(nameOf) : [];
}

/** Whether one of these packages is at work, and not on behalf of a caller that it has called in turn. */
export function isWorkOf(packages: RegExp): boolean {
  for (const file of callers()) {
    if (packages.test(file)) return true;
    if (!/[\\/]node_modules[\\/]esbuild[\\/]/.test(file)) return false;
  }
  return false;
}

/** tsx starts esbuild, calls its own parent and keeps a cache. Only the sources that it reads bear on a verdict. */
export const TSX = /[\\/]node_modules[\\/]tsx[\\/]/;
