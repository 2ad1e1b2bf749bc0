import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../../config/config.js';
import type { Change } from '../../core/change.js';
import type { Listener } from '../../core/events.js';
import type { TestFile } from '../../core/test-file.js';
import type { ProjectVerdict } from '../../core/watch-status.js';
import { PrestartedProcesses } from '../../engine/prestarted.js';
import type { Invocation } from '../../run/command.js';
import { planOnly } from '../../run/planning.js';
import { runTests } from '../../run/run.js';
import { explainChoice } from '../cache/narrowing.js';
import { Reach } from './affected-files.js';
import type { Role } from './edit-classifier.js';
import { Standings } from './latest-results.js';
import type { Choice, Project, RunMessage } from './loop.js';

/** Files in the root that decide which suites there are, and which files they hold. */
const CONFIG_NAME =
  /^(package\.json|paralane\.config\.\w+|phpunit.*\.xml.*|\.(mocharc|borp)\.\w+|(jest|vite|vitest)\.config\.\w+)$/;

/** What the user has typed in place of the command line's filters. */
export type Filters = Partial<Pick<Config, 'filters' | 'filter'>>;

export interface WatchOptions extends Pick<Invocation, 'argv' | 'reload' | 'registry'> {
  /** Gives the listener that shows a run. */
  onStart(config: Config, order: RunMessage): Listener;
  /** `remarks` say where the choice of files rests on less than a record. */
  onVerdict(standing: ProjectVerdict, remarks: readonly string[]): void;
  onError(error: unknown): void;
}

/** A project between the runs of watch mode. */
export class WatchedProject implements Project {
  #config: Config;
  readonly #options: WatchOptions;
  #filters: Filters = {};
  readonly #standings = new Standings();
  #reach: Reach;
  #spares: PrestartedProcesses | undefined;
  #isFirstRun = true;
  #mustReload = false;

  constructor(config: Config, options: WatchOptions) {
    this.#config = config;
    this.#options = options;
    this.#reach = new Reach(config, this.#standings.files);
    this.#spares = config.container ? undefined : new PrestartedProcesses();
  }

  get config(): Config {
    return { ...this.#config, ...this.#filters };
  }

  get hasSetup(): boolean {
    return Boolean(this.#config.setup);
  }

  get hasTeardown(): boolean {
    return Boolean(this.#config.teardown);
  }

  get outsideFiles(): string[] {
    return this.#reach.outsideFiles;
  }

  /** Takes effect with the next run of all files. */
  setFilters(filters: Filters): void {
    this.#filters = filters;
  }

  roleOf(change: Change): Role {
    return this.reconfigures([change]) ? 'input' : this.#reach.roleOf(change);
  }

  reconfigures(changes: readonly Change[]): boolean {
    const { root, configFile, runnerFile } = this.#config;
    const isConfig = (file: string): boolean =>
      file === configFile ||
      file === runnerFile ||
      (path.dirname(file) === root && CONFIG_NAME.test(path.basename(file)));
    return changes.some((change) => isConfig(change.path));
  }

  affectedBy(changes: readonly Change[]): Set<string> {
    const { root } = this.#config;
    if (changes.some(({ kind }) => kind === 'removed')) {
      this.#standings.forget((file) => !fs.existsSync(path.join(root, file.path)));
    }
    return this.#reach.affectedBy(changes);
  }

  async hasNewTests(): Promise<boolean> {
    const files = await this.#plan().catch(() => undefined);
    // Where planning fails, a run will say why.
    return files?.some(({ id }) => !this.#standings.files.has(id)) ?? true;
  }

  failed(): Set<string> {
    return new Set(this.#standings.failed().map(({ id }) => id));
  }

  async run(order: RunMessage): Promise<boolean> {
    const { onStart, onVerdict, onError, reload, argv, registry } = this.#options;
    const titles = new Map<string, string>();
    const planned = new Set<string>();
    const spares = this.#spares;
    try {
      const show = onStart(this.config, order);
      this.#mustReload ||= order.reloads;
      if (this.#mustReload) this.#config = await reload();
      const choice = this.#mustReload ? 'all' : order.choice;
      this.#mustReload = false;
      const listener: Listener = (event) => {
        if (event.type === 'run-started') {
          for (const { name, title } of event.suites) titles.set(name, title);
          for (const { id } of event.files) planned.add(id);
        }
        this.#standings.follow(event);
        order.listener(event);
        show(event);
      };
      const { config, unaffected } = await this.#prepare(choice);
      const { problems } = await runTests(config, registry, {
        listener,
        signal: order.signal,
        argv,
        unaffected,
        spares,
      });
      this.#reach = new Reach(config, this.#standings.files);
      if (order.signal.aborted) return false;
      // What was chosen and is in no plan any more, as after an edit of its groups.
      this.#standings.forget(({ id }) => this.#standings.owed.has(id) && !planned.has(id));
      onVerdict(this.#standings.verdict(problems), choice === 'all' ? this.#remarks(titles) : []);
      return true;
    } catch (error) {
      order.ended();
      if (!order.signal.aborted) onError(error);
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
  async #prepare(choice: Choice): Promise<{ config: Config; unaffected?: string[] }> {
    const { config } = this;
    const { files, owed } = this.#standings;
    const isFirstRun = this.#isFirstRun;
    this.#isFirstRun = false;
    if (isFirstRun && (config.changed || config.failed)) {
      for (const { id, path, suite } of await this.#plan()) files.set(id, { id, path, suite });
      return { config };
    }
    const later = { ...config, changed: undefined, failed: false };
    if (choice === 'all') {
      this.#standings.forget(() => true);
      return { config: later };
    }
    for (const id of choice) owed.add(id);
    return { config: { ...later, passWithNoTests: true }, unaffected: [...files.keys()].filter((id) => !owed.has(id)) };
  }

  async #plan(): Promise<readonly TestFile[]> {
    const config = { ...this.config, changed: undefined, failed: false, passWithNoTests: true };
    return (await planOnly(config, this.#options.registry)).files;
  }

  #remarks(titles: ReadonlyMap<string, string>): string[] {
    const ran = [...this.#standings.files.values()].filter(({ last }) => last && !last.isUnmet);
    return [...titles].flatMap(([name, title]) => {
      const ids = ran.filter(({ suite }) => suite === name).map(({ id }) => id);
      return (ids.length > 0 && explainChoice(this.#reach.graph, title, ids)) || [];
    });
  }
}
