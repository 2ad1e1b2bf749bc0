import fs from 'node:fs';
import { groupBy } from '../../core/group-by.js';
import type { Artifact } from '../../core/protocol/records.js';
import { ArtifactReader } from './artifacts.js';
import { loadC8 } from './c8/convert.js';
import { type Conclusion, conclude, type FinishedRun } from './conclude.js';
import { FORMAT_VERSION, type PartialCoverage, restrict, type StoredCoverage, withoutCounts } from './partial.js';
import { loadReporter } from './reports/istanbul.js';
import type { Scope } from './scope.js';
import type { Settings } from './settings.js';
import { digest, Sources } from './sources.js';
import { ScopeSums } from './sum.js';
import { findAllSources } from './unloaded.js';
import { validateStored } from './validate.js';

/** All the coverage of a run. It lives on a thread of its own, where each method is a task. */
export class Collector {
  readonly #settings: Settings;
  readonly #sources: Sources;
  readonly #readers: ReadonlyMap<Scope, ArtifactReader>;
  readonly #filter: string;
  /** The scopes whose unloaded sources have been added. */
  readonly #searched = new Set<Scope>();
  #sums: ScopeSums;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#sources = new Sources(settings.explicit);
    this.#readers = new Map(
      settings.scopes.map((scope) => [scope, new ArtifactReader(scope, settings.keepsArtifacts, this.#sources)]),
    );
    this.#filter = digest(JSON.stringify([settings.explicit.include, settings.explicit.exclude]));
    this.#sums = new ScopeSums(settings.tracksTests);
  }

  /** Loads what the reports need while the tests still run. */
  warmUp(): void {
    if (this.#settings.scopes.some(({ driver }) => driver === 'c8')) loadC8();
    if (this.#settings.html) loadReporter('html');
  }

  add(testPath: string | undefined, artifacts: readonly Artifact[]): Promise<void> {
    return this.#read(testPath, artifacts, this.#sums);
  }

  async partialOf(testPath: string | undefined, artifacts: readonly Artifact[]): Promise<StoredCoverage> {
    const alone = new ScopeSums(true);
    await this.#read(testPath, artifacts, alone);
    return { version: FORMAT_VERSION, parts: await this.#totals(alone) };
  }

  async export(drain: boolean): Promise<StoredCoverage> {
    const { scopes, tracksTests } = this.#settings;
    // The sources of a package none of whose tests were chosen are no part of the run.
    const isUsed = (scope: Scope): boolean =>
      scopes.length === 1 || scope.suites.length === 0 || this.#sums.has(scope.key);
    for (const scope of scopes.filter((each) => each.all && isUsed(each) && !this.#searched.has(each))) {
      const all = findAllSources(scope, this.#sources.selectedBy(scope.selection));
      this.#sums.of(scope.key).add({ driver: scope.driver, sources: all.map(withoutCounts) });
      this.#searched.add(scope);
    }
    const parts = (await this.#totals(this.#sums)).map((part) => {
      // Under `merge`, the thresholds are those that the shards have found.
      const scope = scopes.find(({ key }) => key === part.scope);
      const isKnown = scope && (scope.suites.length > 0 || !part.gates);
      return isKnown ? { ...part, gates: scope.gates, followsTool: scope.followsTool } : part;
    });
    if (drain) this.#sums = new ScopeSums(tracksTests);
    return { version: FORMAT_VERSION, parts };
  }

  import(data: unknown): void {
    const { scopes } = this.#settings;
    const { selector } = this.#sources;
    for (const part of validateStored(data, this.#sources)) {
      const sum = this.#sums.of(part.scope ?? (scopes.length === 1 ? (scopes[0] as Scope).key : ''));
      sum.add(part.filter === this.#filter ? part : restrict(part, (name) => selector.selects(name)));
    }
  }

  async finish(run: FinishedRun): Promise<Conclusion> {
    return conclude((await this.export(false)).parts, run, this.#settings, this.#sources);
  }

  async #read(testPath: string | undefined, artifacts: readonly Artifact[], sums: ScopeSums): Promise<void> {
    for (const [suite, ofSuite] of groupBy(artifacts, (artifact) => artifact.suite)) {
      const scope = this.#settings.scopes.find(({ suites }) => suite === undefined || suites.includes(suite));
      if (scope) await this.#readers.get(scope)?.read(testPath, ofSuite, sums);
    }
  }

  /** A module that a test wrote and removed again is left out, whether or not it was read in time. */
  async #totals(sums: ScopeSums): Promise<PartialCoverage[]> {
    for (const reader of this.#readers.values()) await reader.readPending(sums);
    const exists = (name: string): boolean => fs.existsSync(this.#sources.named(name)?.path ?? '');
    // A tool may choose by built files, and the user's exclusions hold for their sources all the same.
    const counts = (name: string): boolean => exists(name) && !this.#sources.selector.excludes(name);
    return sums.totals().map((part) => restrict({ ...part, filter: this.#filter }, counts));
  }
}
