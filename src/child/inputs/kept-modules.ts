import { fileURLToPath } from 'node:url';
import type { RunOrder } from '../../protocol/records.js';
import { loadCache } from '../sharing/modules.js';
import { load, withoutWarning } from './hooks.js';

const { cache } = load;
const { getOwnPropertyDescriptor, defineProperty } = Reflect;

/** The files of the ES modules that Node holds, where it can be asked. A host that can't ask evicts none. */
function heldImports(isWanted: (url: string) => boolean): Set<string> | undefined {
  try {
    const urls = [...(loadCache()?.keys() ?? [])].filter((url) => url.startsWith('file:') && isWanted(url));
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
  /** An import that Node answers from its cache leaves no trace, so these count for as long as they are held. */
  readonly #imported = new Set<string>();
  readonly #loadedBy = new Map<string, string>();
  #loaded = new Set<NodeJS.Module>();
  #used = new Set<NodeJS.Module>();
  #file: RunOrder | undefined;

  constructor(isProjects: (file: string) => boolean) {
    this.#isProjects = isProjects;
  }

  beginFile(file: RunOrder): void {
    this.#file = file;
    for (const module of this.#loaded) if (cache[module.filename] === module) this.#noticeUse(module);
    this.#loaded = new Set();
    this.#used = new Set();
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
    this.#imported.add(file);
    if (!cache[file]) this.#loadedBy.set(file, this.#file?.id ?? '');
  }

  endFile(): { inherited: Set<string>; lenders: string[] } {
    const held = this.#imported.size > 0 ? heldImports(this.#isProjects) : undefined;
    for (const file of this.#imported) if (held && !held.has(file)) this.#imported.delete(file);
    const modules = new Set([
      ...this.#common,
      ...this.#used,
      ...[...this.#imported].flatMap((file) => cache[file] ?? []),
    ]);
    for (const { children = [] } of modules) {
      for (const child of children) if (child.filename && this.#isProjects(child.filename)) modules.add(child);
    }
    const inherited = new Set([...this.#imported, ...[...modules].map((module) => module.filename)]);
    const lenders = new Set([...inherited].flatMap((file) => this.#loadedBy.get(file) || []));
    lenders.delete(this.#file?.id ?? '');
    return { inherited, lenders: [...lenders] };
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
