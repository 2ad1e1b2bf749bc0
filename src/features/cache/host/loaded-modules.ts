import { fileURLToPath } from 'node:url';
import type { RunMessage } from '../../../core/protocol/records.js';
import { esModuleCache } from '../../../host/sharing/module-cache.js';
import { importsOf, stemOf } from './imports.js';
import { load, withoutWarning } from './intercept.js';

const { cache } = load;
const { getOwnPropertyDescriptor, defineProperty } = Reflect;

/** The files of the ES modules that Node holds, where it can be asked. A host that can't ask evicts none. */
function heldImports(isWanted: (url: string) => boolean): Set<string> | undefined {
  try {
    const urls = [...(esModuleCache()?.keys() ?? [])].filter((url) => url.startsWith('file:') && isWanted(url));
    return new Set(urls.map((url) => fileURLToPath(url)));
  } catch {
    return undefined;
  }
}

/** Which of the project's modules a file uses that an earlier file of its process has loaded. */
export class KeptModules {
  readonly #isProjects: (file: string) => boolean;
  /** Loaded by a preload or for a dependency, either of which may hold on to them. */
  readonly #common = new Set<NodeJS.Module>();
  /** What Node's loader of ES modules holds, and what it has come to hold during this file. */
  readonly #imported = new Set<string>();
  readonly #newlyImported = new Set<string>();
  /** Imported in a way that no text shows, as by a dependency. These count for every later file. */
  readonly #unexplained = new Set<string>();
  readonly #imports = new Map<string, readonly string[] | undefined>();
  readonly #loadedBy = new Map<string, string>();
  #loaded = new Set<NodeJS.Module>();
  #used = new Set<NodeJS.Module>();
  #file: RunMessage | undefined;

  constructor(isProjects: (file: string) => boolean) {
    this.#isProjects = isProjects;
  }

  beginFile(file: RunMessage): void {
    this.#file = file;
    for (const module of this.#loaded) if (cache[module.filename] === module) this.#noticeUse(module);
    this.#loaded = new Set();
    this.#used = new Set();
    this.#newlyImported.clear();
  }

  /** Whether `require` is at work on this file of the project. */
  noteIfLoading(file: string, isPreloading: boolean): boolean {
    const module = cache[file];
    if (!module || getOwnPropertyDescriptor(module, 'loaded')?.value !== false) return false;
    if (this.#loaded.has(module) || !this.#isProjects(file)) return false;
    this.#loaded.add(module);
    this.#loadedBy.set(file, this.#file?.id ?? '');
    const parent = withoutWarning(() => module.parent)?.filename;
    const isForOthers = isPreloading || (parent !== undefined && !this.#isProjects(parent));
    if (isForOthers && file !== this.#file?.absolutePath) this.#common.add(module);
    return true;
  }

  noteImport(file: string): void {
    if (!cache[file] && !this.#imported.has(file)) this.#loadedBy.set(file, this.#file?.id ?? '');
    this.#imported.add(file);
    this.#newlyImported.add(file);
  }

  endFile(): { inherited: Set<string>; lenders: string[] } {
    const held = this.#imported.size > 0 ? heldImports(this.#isProjects) : undefined;
    for (const files of [this.#imported, this.#newlyImported, this.#unexplained]) {
      for (const file of files) if (held && !held.has(file)) files.delete(file);
    }
    const modules = [...this.#common, ...this.#used, ...this.#loaded].filter(
      (module) => this.#common.has(module) || cache[module.filename] === module,
    );
    const own = this.#file ? [this.#file.absolutePath] : [];
    const explained = this.#reach([...own, ...this.#unexplained], modules);
    for (const file of this.#newlyImported) if (!explained.has(file)) this.#unexplained.add(file);
    const inherited = this.#reach([...explained, ...this.#unexplained], modules);
    const lenders = new Set([...inherited].flatMap((file) => this.#loadedBy.get(file) || []));
    lenders.delete(this.#file?.id ?? '');
    return { inherited, lenders: [...lenders] };
  }

  /** All that these lead to. An import that Node answers from its cache leaves no trace, so the text has to tell. */
  #reach(files: readonly string[], modules: readonly NodeJS.Module[]): Set<string> {
    const byStem = new Map<string, string[]>();
    for (const file of this.#imported) byStem.set(stemOf(file), [...(byStem.get(stemOf(file)) ?? []), file]);
    const held = new Map(modules.map((module) => [module.filename, module]));
    const reached = new Set([...files, ...held.keys()]);
    for (const file of reached) {
      for (const child of (held.get(file) ?? cache[file])?.children ?? []) {
        if (!child.filename || !this.#isProjects(child.filename)) continue;
        held.set(child.filename, child);
        reached.add(child.filename);
      }
      if (byStem.size === 0) continue;
      if (!this.#imports.has(file)) this.#imports.set(file, importsOf(file, this.#isProjects));
      const targets = this.#imports.get(file)?.flatMap((stem) => byStem.get(stem) ?? []) ?? this.#imported;
      for (const target of targets) reached.add(target);
    }
    return reached;
  }

  /** Node looks at this field whenever it hands out a module from its cache. */
  #noticeUse(module: NodeJS.Module): void {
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
