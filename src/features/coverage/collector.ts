import fs from 'node:fs';
import type { Artifact } from '../../core/protocol/records.js';
import { ArtifactReader } from './artifacts.js';
import { loadC8 } from './c8/convert.js';
import { type Conclusion, conclude, type FinishedRun } from './conclude.js';
import { FORMAT_VERSION, type PartialCoverage, type StoredCoverage, withoutCounts } from './partial.js';
import { Selector } from './protocol.js';
import type { Settings } from './settings.js';
import { digest, Sources } from './sources.js';
import { CoverageSum } from './sum.js';
import { findAllSources } from './unloaded.js';
import { validateStored } from './validate.js';

function restrict(partial: PartialCoverage, keeps: (name: string) => boolean): PartialCoverage {
  const sources = partial.sources.filter(({ name }) => keeps(name));
  const kept = new Set<string | null>(sources.map(({ name }) => name));
  const scripts = partial.scripts
    .map((script) => ({ ...script, sources: script.sources.map((name) => (kept.has(name) ? name : null)) }))
    .filter((script) => script.sources.some((name) => name !== null));
  return { ...partial, sources, scripts };
}

/** All the coverage of a run. It lives on a thread of its own, where each method is a task. */
export class Collector {
  readonly #settings: Settings;
  readonly #sources: Sources;
  readonly #reader: ArtifactReader;
  readonly #filter: string;
  #sum: CoverageSum;
  #hasAllSources = false;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#sources = new Sources(settings.selection);
    this.#reader = new ArtifactReader(settings, this.#sources);
    this.#filter = digest(JSON.stringify([settings.explicit.include, settings.explicit.exclude]));
    this.#sum = new CoverageSum(settings.driver, settings.tracksTests);
  }

  /** Loads what the reports need while the tests still run. */
  warmUp(): void {
    if (this.#settings.driver === 'c8') loadC8();
  }

  add(testPath: string | undefined, artifacts: readonly Artifact[]): void {
    this.#reader.read(testPath, artifacts, this.#sum);
  }

  partialOf(testPath: string | undefined, artifacts: readonly Artifact[]): StoredCoverage {
    const alone = new CoverageSum(this.#settings.driver, true);
    this.#reader.read(testPath, artifacts, alone);
    return { version: FORMAT_VERSION, parts: [this.#total(alone)] };
  }

  export(drain: boolean): StoredCoverage {
    if (this.#settings.all && !this.#hasAllSources) {
      this.#sum.add({ sources: findAllSources(this.#settings, this.#sources).map(withoutCounts) });
      this.#hasAllSources = true;
    }
    const total = this.#total(this.#sum);
    if (drain) this.#sum = new CoverageSum(this.#settings.driver, this.#settings.tracksTests);
    return { version: FORMAT_VERSION, parts: [total] };
  }

  import(data: unknown): void {
    const explicit = new Selector(this.#settings.explicit);
    for (const part of validateStored(data, this.#sources)) {
      this.#sum.add(part.filter === this.#filter ? part : restrict(part, (name) => explicit.selects(name)));
    }
  }

  finish(run: FinishedRun): Promise<Conclusion> {
    return conclude(this.export(false).parts[0] as PartialCoverage, run, this.#settings, this.#sources);
  }

  /** A module that a test wrote and removed again is left out, whether or not it was read in time. */
  #total(sum: CoverageSum): PartialCoverage {
    this.#reader.readPending(sum);
    const total = { ...sum.total(), filter: this.#filter };
    return restrict(total, (name) => fs.existsSync(this.#sources.named(name)?.path ?? ''));
  }
}
