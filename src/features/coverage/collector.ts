import fs from 'node:fs';
import type { Artifact } from '../../core/protocol/records.js';
import { type Destination, Intake } from './artifacts.js';
import { loadC8 } from './c8/convert.js';
import { type Closing, type Conclusion, conclude } from './conclude.js';
import { mention, type Portion } from './partial.js';
import { Selector } from './protocol.js';
import type { Settings } from './settings.js';
import { digest, Sources } from './sources.js';
import { Ledger } from './sum.js';
import { findAllSources } from './unloaded.js';
import { checkPortion } from './validate.js';

function restrict(portion: Portion, keeps: (name: string) => boolean): Portion {
  const sources = portion.sources.filter(({ name }) => keeps(name));
  const kept = new Set<string | null>(sources.map(({ name }) => name));
  const scripts = portion.scripts
    .map((script) => ({ ...script, sources: script.sources.map((name) => (kept.has(name) ? name : null)) }))
    .filter((script) => script.sources.some((name) => name !== null));
  return { ...portion, sources, scripts };
}

/** All the coverage of a run. It lives on a thread of its own, where each method is a task. */
export class Collector {
  readonly #settings: Settings;
  readonly #sources: Sources;
  readonly #intake: Intake;
  readonly #filter: string;
  #run: Destination;
  #hasAllSources = false;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#sources = new Sources(settings.selection);
    this.#intake = new Intake(settings, this.#sources);
    this.#filter = digest(JSON.stringify([settings.explicit.include, settings.explicit.exclude]));
    this.#run = this.#newDestination(settings.attributes);
  }

  /** Loads what the reports need while the tests still run. */
  warmUp(): void {
    if (this.#settings.driver === 'c8') loadC8();
  }

  add(testPath: string | undefined, artifacts: readonly Artifact[]): void {
    this.#intake.read(testPath, artifacts, this.#run);
  }

  portionOf(testPath: string | undefined, artifacts: readonly Artifact[]): Portion {
    const alone = this.#newDestination(true);
    this.#intake.read(testPath, artifacts, alone);
    return this.#total(alone);
  }

  async export(drain: boolean): Promise<Portion> {
    if (this.#settings.all && !this.#hasAllSources) {
      const all = findAllSources(this.#settings, this.#sources);
      this.#run.ledger.add({ sources: all.map(mention) });
      this.#hasAllSources = true;
    }
    const total = this.#total(this.#run);
    if (drain) this.#run = this.#newDestination(this.#settings.attributes);
    return total;
  }

  import(data: unknown): void {
    const portion = checkPortion(data, this.#sources);
    const explicit = new Selector(this.#settings.explicit);
    const isFiltered = portion.filter === this.#filter;
    this.#run.ledger.add(isFiltered ? portion : restrict(portion, (name) => explicit.selects(name)));
  }

  async finish(closing: Closing): Promise<Conclusion> {
    return conclude(await this.export(false), closing, this.#settings, this.#sources);
  }

  #newDestination(attributes: boolean): Destination {
    return { ledger: new Ledger(this.#settings.driver, attributes), stragglers: [], attributes };
  }

  /** A module that a test wrote and removed again is left out, whether or not it was read in time. */
  #total(destination: Destination): Portion {
    this.#intake.settle(destination);
    const total = { ...destination.ledger.total(), filter: this.#filter };
    return restrict(total, (name) => fs.existsSync(this.#sources.named(name)?.path ?? ''));
  }
}
