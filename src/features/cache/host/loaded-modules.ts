import { fileURLToPath } from 'node:url';
import type { RunMessage } from '../../../core/protocol/records.js';
import { esModuleCache } from '../../../host/sharing/module-cache.js';
import { importsOf, stemOf } from './imports.js';
import { load, withoutWarning } from './intercept.js';

const { cache } = load;
const { getOwnPropertyDescriptor, defineProperty } = Reflect;

/** The files in Node's cache of ES modules. A host that can't reach that cache evicts none. */
function heldImports(isWanted: (url: string) => boolean): Set<string> | undefined {
  try {
    const urls = [...(esModuleCache()?.keys() ?? [])].filter((url) => url.startsWith('file:') && isWanted(url));
    return new Set(urls.map((url) => fileURLToPath(url)));
  } catch {
    return undefined;
  }
}

/** Finds the project modules that a test file uses though an earlier file of its process loaded them. */
export class LoadedModules {
  readonly #isProjectFile: (file: string) => boolean;
  /** Modules loaded by a preload or for a dependency, either of which may hold on to them. */
  readonly #common = new Set<NodeJS.Module>();
  /** The files that Node's ES module loader holds, and those that it loaded during this test file. */
  readonly #imported = new Set<string>();
  readonly #newlyImported = new Set<string>();
  /** Modules whose import no source text shows, as one by a dependency. They count for every later file. */
  readonly #unexplained = new Set<string>();
  readonly #imports = new Map<string, readonly string[] | undefined>();
  readonly #loadedBy = new Map<string, string>();
  #loaded = new Set<NodeJS.Module>();
  #used = new Set<NodeJS.Module>();
  #file: RunMessage | undefined;

  constructor(isProjectFile: (file: string) => boolean) {
    this.#isProjectFile = isProjectFile;
  }

  beginFile(file: RunMessage): void {
    this.#file = file;
    for (const module of this.#loaded) if (cache[module.filename] === module) this.#detectUse(module);
    this.#loaded = new Set();
    this.#used = new Set();
    this.#newlyImported.clear();
  }

  /** Notes a project module that `require` is loading right now, and says whether `file` is one. */
  noteIfLoading(file: string, isPreloading: boolean): boolean {
    const module = cache[file];
    if (!module || getOwnPropertyDescriptor(module, 'loaded')?.value !== false) return false;
    if (this.#loaded.has(module) || !this.#isProjectFile(file)) return false;
    this.#loaded.add(module);
    this.#loadedBy.set(file, this.#file?.id ?? '');
    const parent = withoutWarning(() => module.parent)?.filename;
    const isForOthers = isPreloading || (parent !== undefined && !this.#isProjectFile(parent));
    if (isForOthers && file !== this.#file?.absolutePath) this.#common.add(module);
    return true;
  }

  noteImport(file: string): void {
    if (!cache[file] && !this.#imported.has(file)) this.#loadedBy.set(file, this.#file?.id ?? '');
    this.#imported.add(file);
    this.#newlyImported.add(file);
  }

  endFile(): { inherited: Set<string>; lenders: string[] } {
    const held = this.#imported.size > 0 ? heldImports(this.#isProjectFile) : undefined;
    for (const files of [this.#imported, this.#newlyImported, this.#unexplained]) {
      for (const file of files) if (held && !held.has(file)) files.delete(file);
    }
    const modules = [...this.#common, ...this.#used, ...this.#loaded].filter(
      (module) => this.#common.has(module) || cache[module.filename] === module,
    );
    const own = this.#file ? [this.#file.absolutePath] : [];
    const explained = this.#closure([...own, ...this.#unexplained], modules);
    for (const file of this.#newlyImported) if (!explained.has(file)) this.#unexplained.add(file);
    const inherited = this.#closure([...explained, ...this.#unexplained], modules);
    const lenders = new Set([...inherited].flatMap((file) => this.#loadedBy.get(file) || []));
    lenders.delete(this.#file?.id ?? '');
    return { inherited, lenders: [...lenders] };
  }

  /** The transitive imports. One that Node answers from its cache leaves no trace, so sources are scanned. */
  #closure(files: readonly string[], modules: readonly NodeJS.Module[]): Set<string> {
    const byStem = new Map<string, string[]>();
    for (const file of this.#imported) byStem.set(stemOf(file), [...(byStem.get(stemOf(file)) ?? []), file]);
    const held = new Map(modules.map((module) => [module.filename, module]));
    const reached = new Set([...files, ...held.keys()]);
    for (const file of reached) {
      for (const child of (held.get(file) ?? cache[file])?.children ?? []) {
        if (!child.filename || !this.#isProjectFile(child.filename)) continue;
        held.set(child.filename, child);
        reached.add(child.filename);
      }
      if (byStem.size === 0) continue;
      if (!this.#imports.has(file)) this.#imports.set(file, importsOf(file, this.#isProjectFile));
      const targets = this.#imports.get(file)?.flatMap((stem) => byStem.get(stem) ?? []) ?? this.#imported;
      for (const target of targets) reached.add(target);
    }
    return reached;
  }

  /** Detects a `require` from the cache, since Node reads `module.loaded` on each one. */
  #detectUse(module: NodeJS.Module): void {
    const descriptor = getOwnPropertyDescriptor(module, 'loaded');
    if (!descriptor || !('value' in descriptor)) return;
    let isLoaded: unknown = descriptor.value;
    defineProperty(module, 'loaded', {
      get: () => {
        this.#used.add(module);
        return isLoaded;
      },
      set(value) {
        isLoaded = value;
      },
    });
  }
}
