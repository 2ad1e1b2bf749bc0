// Under Yarn's Plug'n'Play a project has no node_modules. Its .pnp.cjs says where each package is, and teaches `fs` and
// `require` to read the archives that hold them.
import fs from 'node:fs';
import Module, { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { foldersUpFrom } from '../core/paths.js';
import { messageOf, UsageError } from '../core/usage-error.js';

interface Locator {
  readonly name: string | null;
  readonly reference: string | null;
}

/** The part of Yarn's `pnpapi` that paralane uses. */
interface PnpApi {
  findPackageLocator(file: string): Locator;
  getLocator(name: string, reference: string | readonly string[]): Locator;
  getPackageInformation(locator: Locator): {
    readonly packageLocation: string;
    /** A peer dependency that nothing provides is null. */
    readonly packageDependencies: ReadonlyMap<string, string | readonly string[] | null>;
  };
}

const LOCKFILES = ['yarn.lock', 'package-lock.json', 'pnpm-lock.yaml', 'bun.lock'];

const apiFor = (folder: string): PnpApi | null | undefined =>
  (Module as { findPnpApi?(from: string): PnpApi | null }).findPnpApi?.(path.join(folder, path.sep));

/** The .pnp.cjs in or above a folder. One above the nearest lockfile belongs to another project. */
function runtimeFor(root: string): string | undefined {
  for (const folder of foldersUpFrom(root)) {
    const runtime = path.join(folder, '.pnp.cjs');
    if (fs.existsSync(runtime)) return runtime;
    if (LOCKFILES.some((name) => fs.existsSync(path.join(folder, name)))) break;
  }
  return undefined;
}

/** The URL of Yarn's loader of ES modules, where only the processes that this one starts have it so far. */
let unregisteredLoader: string | undefined;

/** Does for this process, and all that it starts, what `yarn run` would have done. Other projects are left alone. */
export function enterPlugAndPlay(root: string): void {
  const runtime = process.versions.pnp ? undefined : runtimeFor(root);
  if (!runtime) return;
  try {
    createRequire(runtime)(runtime).setup();
  } catch (cause) {
    throw new UsageError(`${runtime} can't be loaded: ${messageOf(cause).split('\n')[0]}`, {
      hint: 'Make it anew with: yarn install',
      cause,
    });
  }
  const loader = path.join(path.dirname(runtime), '.pnp.loader.mjs');
  unregisteredLoader = fs.existsSync(loader) ? pathToFileURL(loader).href : undefined;
  // Spelled as Yarn spells them, so that a pass which is cached under one command holds under the other.
  const flags = [
    `--require ${/\s/.test(runtime) ? JSON.stringify(runtime) : runtime}`,
    unregisteredLoader && `--experimental-loader ${unregisteredLoader}`,
    process.env.NODE_OPTIONS,
  ];
  process.env.NODE_OPTIONS = flags.filter(Boolean).join(' ');
}

/** Call it before this process imports a module of the project. The loader takes a thread, so it starts only then. */
export function registerYarnLoader(): void {
  if (unregisteredLoader) Module.register(unregisteredLoader);
  unregisteredLoader = undefined;
}

/** The folders of the packages that code in `folder` has declared, by name. Undefined outside Plug'n'Play. */
export function declaredPackages(folder: string): Map<string, string> | undefined {
  const api = apiFor(folder);
  if (!api) return undefined;
  const { packageDependencies } = api.getPackageInformation(api.findPackageLocator(path.join(folder, path.sep)));
  return new Map(
    [...packageDependencies].flatMap(([name, reference]) =>
      reference
        ? [[name, path.resolve(api.getPackageInformation(api.getLocator(name, reference)).packageLocation)]]
        : [],
    ),
  );
}
