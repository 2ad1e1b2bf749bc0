import fs from 'node:fs';
import Module from 'node:module';
import { callSites } from '../../../../host/callers.js';
import type { RestorePoint } from '../../../../host/module-runner/restore-point.js';
import { fileOf } from '../../../../host/sharing/internals.js';
import { ModuleCache } from '../../../../host/sharing/module-cache.js';
import { wrapMethod } from '../../../../host/wrap-method.js';
import type { Environment } from '../environment.js';
import { findImporters, loadedPackages, packageOf } from './packages.js';
import type { AccessObserver } from './watch-access.js';

type Callee = (...args: never[]) => unknown;

/** The packages that one import has loaded, and how to undo what they did to the process meanwhile. */
interface SideEffects {
  readonly packages: readonly string[];
  readonly undo: readonly (() => void)[];
}

const { readFileSync } = fs;
/** Enough to get from Vitest's or a DOM's internals out to the package that called them. */
const BLAMED_FRAMES = 10;

export const processListeners = (): [event: string, listener: Callee][] =>
  process.eventNames().flatMap((event) => process.rawListeners(event).map((listener) => [event, listener] as never));

/**
 * Decides which dependencies stay loaded between files. A package is loaded anew for each file, with all that import
 * it, once it is seen to tie itself to one file: by using the DOM or Vitest's API as it loads, or by leaving a timer.
 */
export class Dependencies {
  /** The listeners on `process` that are the runner's, or that a dependency has added as it loaded. */
  readonly listeners = new Set(processListeners().map(([, listener]) => listener));
  readonly #perFile: Set<string>;
  /** Vitest and the DOM, which were loaded before any code of the project. */
  readonly #runtime = loadedPackages();
  readonly #modules = new ModuleCache();
  readonly #imported = new Set<unknown>();
  readonly #sourceLines = new Map<string, string[]>();
  readonly #environment: Environment;
  #sideEffects: SideEffects[] = [];
  #loading = 0;

  /** `perFile` has the packages that earlier processes of the run have found. */
  constructor(perFile: readonly string[], environment: Environment) {
    this.#perFile = new Set(perFile);
    this.#environment = environment;
    wrapMethod(Module.prototype, 'load', (proceed) => {
      this.#loading++;
      try {
        return proceed();
      } finally {
        this.#loading--;
      }
    });
  }

  get perFile(): string[] {
    return [...this.#perFile];
  }

  /** For an object that belongs to the current file. `window` is the global object, and so is the same for all files. */
  readonly noteAccess: AccessObserver = (accessor, key, value) => {
    if (this.#loading === 0 || value === globalThis) return;
    const [site] = callSites(1, accessor);
    if (site && !this.#isTypeCheck(site, key)) this.reloadCallers(accessor);
  };

  /** The dependencies on the stack above `callee`. */
  callers(callee: Callee, frames = BLAMED_FRAMES): string[] {
    const folders = callSites(frames, callee).flatMap((site) => packageOf(site.getFileName() ?? '') ?? []);
    return folders.filter((folder) => !this.#runtime.has(folder));
  }

  isRuntime(place: string): boolean {
    return place.startsWith('node:') || this.#runtime.has(packageOf(place) ?? '');
  }

  reload(folders: readonly string[]): void {
    for (const folder of folders) this.#perFile.add(folder);
  }

  reloadCallers(callee: Callee): void {
    this.reload(this.callers(callee));
  }

  /**
   * Runs Vitest's import of an externalized module. What the packages that it loads do to the process stays for as long
   * as they do. Under fake timers they may keep a fake, so they don't stay.
   */
  async import(id: unknown, load: () => unknown, state: RestorePoint, hasFakeTimers: boolean): Promise<unknown> {
    if (/^node:|^@?vitest(\/|$)/.test(String(id))) return load();
    // A second import loads only packages that are loaded for each file, whose side effects `state` undoes.
    const before = this.#imported.has(id) ? undefined : loadedPackages();
    const oldListeners = new Set(processListeners().map(([, listener]) => listener));
    const undo: (() => void)[] = [];
    let isTied = hasFakeTimers;
    const onChange = (target: object, key: string | symbol, forget: () => void): void => {
      isTied ||= target === globalThis && this.#environment.globals.has(String(key));
      undo.push(forget);
    };
    this.#imported.add(id);
    this.#loading++;
    try {
      return await (before ? state.keeping(load, onChange) : load());
    } finally {
      this.#loading--;
      for (const [event, listener] of processListeners()) {
        if (oldListeners.has(listener)) continue;
        this.listeners.add(listener);
        undo.push(() => process.off(event, listener as () => void));
      }
      const packages = before ? [...loadedPackages()].filter((folder) => !before.has(folder)) : this.perFile;
      if (isTied) this.reload(packages);
      if (undo.length > 0) this.#sideEffects.push({ packages, undo });
    }
  }

  /** Makes Node forget the project's modules and the per-file packages. Returns why it can't, if there is a reason. */
  async evict(): Promise<string | undefined> {
    const importers = this.#perFile.size > 0 ? await findImporters() : undefined;
    // Iteration over a set also visits what is added meanwhile.
    for (const folder of this.#perFile) {
      this.reload([...(importers?.get(folder) ?? [])].filter((importer) => !this.#runtime.has(importer)));
      // Which package of an import had a side effect is unknown, so they all load again to repeat it.
      const effects = this.#sideEffects.filter(({ packages }) => packages.includes(folder));
      this.#sideEffects = this.#sideEffects.filter((one) => !effects.includes(one));
      for (const { packages, undo } of effects.reverse()) {
        this.reload(packages);
        for (const step of undo) step();
      }
    }
    return this.#modules.evict(this.perFile);
  }

  /** `typeof document` keeps nothing, and half of all packages ask it as they load. */
  #isTypeCheck(site: NodeJS.CallSite, key: string): boolean {
    const place = site.getFileName() ?? '';
    if (!packageOf(place)) return false;
    try {
      const lines = this.#sourceLines.get(place) ?? readFileSync(fileOf(place) ?? place, 'utf8').split('\n');
      this.#sourceLines.set(place, lines);
      const row = (site.getLineNumber() ?? 0) - 1;
      const text = lines.slice(row, row + 3).join('\n');
      // V8 gives the position of a read, but for a variable under `typeof` that of the code before it.
      const at = text.indexOf(key, (site.getColumnNumber() ?? 0) - 1);
      const end = at + key.length;
      return (
        at >= 0 &&
        /\btypeof\s+([\w$]+\.)*$/.test(text.slice(Math.max(0, at - 40), at)) &&
        /^\s*[!=<>)]/.test(text.slice(end, end + 9))
      );
    } catch {
      return false;
    }
  }
}
