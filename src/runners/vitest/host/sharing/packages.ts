// The packages that Node itself has loaded, each named by its folder, and which of them import which.
import { createRequire } from 'node:module';
import { fileOf } from '../../../../host/sharing/internals.js';
import { esModuleCache, isKept } from '../../../../host/sharing/module-cache.js';

interface ModuleJob {
  readonly url: string;
  readonly linked?: ArrayLike<ModuleJob> | Promise<ArrayLike<ModuleJob>>;
  readonly module?: { getStatus(): number };
}

const { cache } = createRequire(import.meta.url);
const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+[\\/]/;
/** V8's status of a module whose imports have all been resolved. */
const INSTANTIATED = 2;
const folders = new Map<string, string | undefined>();

/** The folder of the package that holds a path or URL, or `undefined` for a file of the project or of Node. */
export function packageOf(place: string): string | undefined {
  if (!folders.has(place)) {
    const file = fileOf(place) ?? place;
    folders.set(place, isKept(file) ? PACKAGE_FOLDER.exec(file)?.[0] : undefined);
  }
  return folders.get(place);
}

export function loadedPackages(): Set<string> {
  const places = [...Object.keys(cache), ...(esModuleCache()?.keys() ?? [])];
  return new Set(places.flatMap((place) => packageOf(place) ?? []));
}

/** For each loaded package, the packages that import it. */
export async function findImporters(): Promise<Map<string, Set<string>>> {
  const importers = new Map<string, Set<string>>();
  const add = (importer: string, imported: string): void => {
    const [from, to] = [packageOf(importer), packageOf(imported)];
    if (from && to && from !== to) importers.set(to, (importers.get(to) ?? new Set()).add(from));
  };
  for (const [file, module] of Object.entries(cache)) {
    for (const child of module?.children ?? []) add(file, child.id);
  }
  for (const jobsByType of esModuleCache()?.values() ?? []) {
    for (const job of Object.values(jobsByType as Record<string, ModuleJob | undefined>)) {
      // The imports of a module that failed to link, or is still linking, may never settle.
      if (!job?.module || job.module.getStatus() < INSTANTIATED) continue;
      for (const imported of Array.from((await job.linked) ?? [])) add(job.url, imported.url);
    }
  }
  return importers;
}
