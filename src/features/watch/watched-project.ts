import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import type { Change } from '../../core/change.js';
import type { Listener } from '../../core/events.js';
import { isInside } from '../../core/paths.js';
import type { TestFile } from '../../core/test-file.js';
import type { ProjectVerdict } from '../../core/watch-status.js';
import { PrestartedProcesses } from '../../engine/prestarted.js';
import type { Invocation } from '../../run/command.js';
import { planOnly } from '../../run/planning.js';
import { runTests } from '../../run/run.js';
import { isRunnerSettings } from '../../runners/registry.js';
import { describeBasis } from '../cache/narrowing.js';
import { AffectedFiles } from './affected-files.js';
import type { PathRole } from './edit-classifier.js';
import { LatestResults } from './latest-results.js';
import type { Project, RunRequest, Selection } from './loop.js';

/** Files in the root or in a package that decide which suites there are, and which files they hold. */
const isConfigName = (name: string): boolean =>
  /^(package\.json|paralane\.config\.\w+|pnpm-workspace\.yaml|(lerna|turbo|nx)\.json)$/.test(name) ||
  isRunnerSettings(name);

/** What the user has typed in place of the command line's filters. */
export type Filters = Partial<Pick<Config, 'filters' | 'filter'>>;

export interface WatchOptions extends Pick<Invocation, 'argv' | 'reload' | 'registry'> {
  /** Gives the listener that shows a run. */
  onStart(config: Config, request: RunRequest): Listener;
  /** `remarks` name the suites whose files are selected by less than full records. */
  onVerdict(verdict: ProjectVerdict, remarks: readonly string[]): void;
  onError(error: unknown): void;
}

/** A project between the runs of watch mode. */
export class WatchedProject implements Project {
  /** The next run alone has `--update-snapshots`. */
  updatesSnapshotsNext = false;
  isUpdatingSnapshots = false;
  #config: Config;
  readonly #options: WatchOptions;
  #filters: Filters = {};
  readonly #latest = new LatestResults();
  #affected: AffectedFiles;
  #spares: PrestartedProcesses | undefined;
  #isFirstRun = true;
  #mustReload = false;

  constructor(config: Config, options: WatchOptions) {
    this.#config = config;
    this.#options = options;
    this.#affected = new AffectedFiles(config, this.#latest.files);
    this.#spares = config.container ? undefined : new PrestartedProcesses();
  }

  get config(): Config {
    return { ...this.#config, ...this.#filters };
  }

  get hasSetup(): boolean {
    return Boolean(this.#config.setup) || this.#config.wholeScript;
  }

  get hasTeardown(): boolean {
    return Boolean(this.#config.teardown);
  }

  get outsideFiles(): string[] {
    return this.#affected.outsideFiles;
  }

  /** Takes effect with the next run of all files. */
  setFilters(filters: Filters): void {
    this.#filters = filters;
  }

  roleOf(change: Change): PathRole {
    return this.reconfigures([change]) ? 'input' : this.#affected.roleOf(change);
  }

  reconfigures(changes: readonly Change[]): boolean {
    const { root, configFile, runnerFile } = this.#config;
    const isSuiteFolder = (folder: string): boolean =>
      folder === root ||
      (isInside(root, folder) &&
        [...this.#latest.files.values()].some((file) => isInside(folder, path.join(root, file.path))));
    const isConfig = (file: string): boolean => isConfigName(path.basename(file)) && isSuiteFolder(path.dirname(file));
    return changes.some(({ path: file }) => file === configFile || file === runnerFile || isConfig(file));
  }

  affectedBy(changes: readonly Change[]): Set<string> {
    const { root } = this.#config;
    if (changes.some(({ kind }) => kind === 'removed')) {
      this.#latest.forget((file) => !fs.existsSync(path.join(root, file.path)));
    }
    return this.#affected.affectedBy(changes);
  }

  async hasNewTests(): Promise<boolean> {
    const files = await this.#plan().catch(() => undefined);
    // Where planning fails, a run will say why.
    return files?.some(({ id }) => !this.#latest.files.has(id)) ?? true;
  }

  failed(): Set<string> {
    return new Set(this.#latest.failed().map(({ id }) => id));
  }

  async run(request: RunRequest): Promise<boolean> {
    const { onStart, onVerdict, onError, reload, argv, registry } = this.#options;
    const titles = new Map<string, string>();
    const planned = new Set<string>();
    const spares = this.#spares;
    try {
      const show = onStart(this.config, request);
      this.#mustReload ||= request.reloads;
      if (this.#mustReload) this.#config = await reload();
      const selection = this.#mustReload ? 'all' : request.selection;
      this.#mustReload = false;
      const listener: Listener = (event) => {
        if (event.type === 'run-started') {
          for (const { name, title } of event.suites) titles.set(name, title);
          for (const { id } of event.files) planned.add(id);
        }
        this.#latest.follow(event);
        request.listener(event);
        show(event);
      };
      const { config, unaffected } = await this.#prepare(selection);
      const { signal } = request;
      const { problems } = await runTests(config, registry, { listener, signal, argv, unaffected, spares });
      this.#affected = new AffectedFiles(config, this.#latest.files);
      if (request.signal.aborted) return false;
      // Files that were selected may be in no plan any more, as after an edit of their groups.
      this.#latest.forget(({ id }) => this.#latest.pending.has(id) && !planned.has(id));
      onVerdict(this.#latest.verdict(problems), selection === 'all' ? this.#remarks(titles) : []);
      return true;
    } catch (error) {
      request.ended();
      if (!request.signal.aborted) onError(error);
      return false;
    } finally {
      await spares?.scope.close();
      this.#spares = this.#config.container ? undefined : new PrestartedProcesses(spares);
    }
  }

  async close(): Promise<void> {
    await this.#spares?.scope.close();
  }

  /** `--changed` and `--failed` choose the files of the first run alone. */
  async #prepare(selection: Selection): Promise<{ config: Config; unaffected?: string[] }> {
    const config = { ...this.config, ...(this.updatesSnapshotsNext && { updateSnapshots: true }) };
    this.updatesSnapshotsNext = false;
    this.isUpdatingSnapshots = config.updateSnapshots;
    const { files, pending } = this.#latest;
    const isFirstRun = this.#isFirstRun;
    this.#isFirstRun = false;
    if (isFirstRun && (config.changed || config.failed)) {
      for (const { id, path, suite } of await this.#plan()) files.set(id, { id, path, suite });
      return { config };
    }
    const later = { ...config, changed: undefined, failed: false };
    if (selection === 'all') {
      this.#latest.forget(() => true);
      return { config: later };
    }
    for (const id of selection) pending.add(id);
    const unaffected = [...files.keys()].filter((id) => !pending.has(id));
    return { config: { ...later, passWithNoTests: true }, unaffected };
  }

  async #plan(): Promise<readonly TestFile[]> {
    const config = { ...this.config, changed: undefined, failed: false, passWithNoTests: true };
    return (await planOnly(config, this.#options.registry)).files;
  }

  #remarks(titles: ReadonlyMap<string, string>): string[] {
    const ran = [...this.#latest.files.values()].filter(({ last }) => last && !last.isUnmet);
    return [...titles].flatMap(([name, title]) => {
      const ids = ran.filter(({ suite }) => suite === name).map(({ id }) => id);
      return (ids.length > 0 && describeBasis(this.#affected.graph, title, ids)) || [];
    });
  }
}
