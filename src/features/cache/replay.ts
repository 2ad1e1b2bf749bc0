import { globMatcher, type Matcher } from '../../config/globs.js';
import type { Artifact } from '../../core/protocol/records.js';
import { type FileResult, unstartedResult } from '../../core/results.js';
import type { TestFile } from '../../core/test-file.js';
import { plural } from '../../core/text.js';
import { messageOf } from '../../core/usage-error.js';
import type { RunContext } from '../../run/context.js';
import type { CoverageRun, PortableCoverage } from '../../run/coverage-run.js';
import { readHistory } from '../../storage/history.js';
import type { Observations } from './observations.js';
import { type Part, type Pass, PassStore, passKey } from './pass-store.js';
import { EFFECT_PHRASES } from './protocol.js';
import { toRanges } from './ranges.js';
import { settingsKeyOf } from './settings-key.js';
import { type SuiteContext, whyInseparable } from './suite-context.js';

type Replayed = Pick<FileResult, 'tests' | 'notes' | 'durationMs'>;

/** The `--cache` of one run: it replays passes before the pipelines start, and stores new ones after they end. */
export class Replay {
  readonly #run: RunContext;
  readonly #coverage: CoverageRun | undefined;
  readonly #passes: PassStore;
  readonly #isTrusted: Matcher;
  /** The key of each file's pass, by file id. */
  readonly #keys = new Map<string, string>();
  /** Stored coverage by file id, and under `undefined` the coverage that belongs to no file. */
  readonly #covered = new Map<string | undefined, Promise<Part | undefined>[]>();

  constructor(run: RunContext, coverage: CoverageRun | undefined) {
    this.#run = run;
    this.#coverage = coverage;
    this.#passes = new PassStore(run.config.root);
    this.#isTrusted = globMatcher(run.config.cacheTrust, run.config.root);
  }

  async replay(suites: readonly SuiteContext[]): Promise<void> {
    const { config, results } = this.#run;
    const history = readHistory(config.root);
    const { records } = this.#passes;
    const findStale = records.staleFinder();
    for (const suite of suites) {
      const files = suite.files.filter(({ id }) => !results.has(id));
      const isInseparable = Boolean(await whyInseparable(suite));
      const settingsKey = this.#settingsKeyOf(suite, isInseparable);
      const valid = new Map<string, Pass>();
      for (const { id, path } of files) {
        this.#keys.set(id, passKey(settingsKey, id));
        const pass = config.repeat === 1 && !history.get(id)?.failed && records.entries.get(passKey(settingsKey, id));
        if (pass && (pass.doubts.length === 0 || this.#isTrusted(path)) && !findStale(pass)) valid.set(id, pass);
      }
      dropIncomplete(valid);
      const isWhole = files.every(({ id }) => valid.has(id));
      if (isInseparable && !(isWhole && [...valid.values()].every(({ parts }) => this.#passes.readParts(parts))))
        continue;
      // With no file to run, the suite's global fixtures won't run either.
      const [{ shared = [] } = {}] = isWhole ? valid.values() : [];
      if (!(await this.#importAll(this.#passes.readParts(shared)))) continue;
      for (const file of files) {
        const pass = valid.get(file.id);
        if (pass && !this.#run.signal.aborted) await this.#replayFile(file, pass);
      }
    }
  }

  /** Saves what a file's process has handed over of coverage, while that is still there. */
  keepCoverage(file: Pick<TestFile, 'id' | 'path'> | undefined, artifacts: readonly Artifact[]): void {
    const { id, path } = file ?? {};
    const portable = this.#coverage?.portableOf(path, artifacts);
    const part = portable?.then((data) => this.#passes.writePart(data)).catch(() => undefined);
    if (part) this.#covered.set(id, [...(this.#covered.get(id) ?? []), part]);
  }

  /** Stores the passes among `ran`, the results of the files that a process has run. */
  async store(observations: Observations, ran: readonly FileResult[]): Promise<void> {
    const { records } = this.#passes;
    const obstacles = new Map<string, string[]>();
    // A replay runs no global teardown, so it would hide one that fails.
    const isClean = this.#run.problems.length === 0 && !this.#run.interruption;
    const shared = await Promise.all(this.#covered.get(undefined) ?? []);
    try {
      for (const result of ran) {
        const { id, path, tests, notes, durationMs } = result;
        const key = this.#keys.get(id) as string;
        records.entries.delete(key);
        if (!isClean || result.outcome !== 'passed' || result.flaky || result.rerunAlone) continue;
        const obstacle = this.#obstacleTo(result, observations);
        if (obstacle) (obstacles.get(obstacle) ?? obstacles.set(obstacle, []).get(obstacle))?.push(path);
        const observation = observations.byFile.get(id);
        const covered = await Promise.all(this.#covered.get(id) ?? []);
        if (obstacle || !observation || [...covered, ...shared].includes(undefined)) continue;
        const inputs = observations.facts(observation).filter(({ input }) => input[0] !== 'w');
        records.entries.set(key, {
          ...{ id, path, source: 'recorded', doubts: observation.doubts, storedAt: this.#run.startedAt },
          facts: toRanges(inputs.map((fact) => records.place(fact))),
          parts: [this.#passes.writePart({ tests, notes, durationMs } satisfies Replayed), ...(covered as Part[])],
          shared: shared as Part[],
          lenders: this.#coverage ? observation.lenders : [],
        });
      }
      if (ran.length > 0) this.#passes.write(new Set(ran.map((result) => result.path)));
    } catch (error) {
      this.#run.notify('warning', `The cache could not be written: ${messageOf(error)}.`);
    }
    for (const [obstacle, [first, ...more]] of obstacles) {
      const others = more.length > 0 ? ` (and ${plural(more.length, 'other file')})` : '';
      this.#run.notify('info', `Not cached: ${first}${others} ${obstacle}.`);
    }
  }

  #settingsKeyOf({ planned, files, outline }: SuiteContext, isInseparable: boolean): string {
    const { config } = this.#run;
    const { include, exclude } = this.#coverage?.request ?? {};
    const measured = this.#coverage && [include, exclude, config.coverage?.driver];
    const together = isInseparable && files.map(({ id }) => id).sort();
    return settingsKeyOf(this.#run, planned.suite, [outline, planned.title, planned.chunkSize, measured, together]);
  }

  #obstacleTo({ id, path }: FileResult, observations: Observations): string | undefined {
    const observation = observations.byFile.get(id);
    if (!observation) return "runs where its inputs can't be recorded";
    if (observation.source !== 'recorded') return 'has only the module graph of its runner for a record';
    const [effect] = observation.doubts;
    if (effect && !this.#isTrusted(path)) return `${EFFECT_PHRASES[effect]}; cacheTrust can allow that`;
    return observations.isUnchanged(observation) ? undefined : 'has an input that changed during the run';
  }

  /** Imports coverage, and says whether that worked. It fails if a source that no test reads has changed. */
  async #importAll(parts: readonly unknown[] | undefined): Promise<boolean> {
    try {
      for (const portable of parts ?? []) await this.#coverage?.import(portable as PortableCoverage);
      return parts !== undefined;
    } catch {
      return false;
    }
  }

  async #replayFile(file: TestFile, pass: Pass): Promise<void> {
    const [replayed, ...parts] = this.#passes.readParts(pass.parts) ?? [];
    if (!replayed || !(await this.#importAll(parts))) return;
    const result = { ...unstartedResult(file, 'passed', ''), ...(replayed as Replayed), reason: undefined };
    this.#run.emit({ type: 'file-finished', result: { ...result, cached: true } });
  }
}

/** Drops passes whose coverage would be incomplete, as the files that loaded modules for them aren't replayed. */
function dropIncomplete(valid: Map<string, Pass>): void {
  for (let before = -1; before !== valid.size; ) {
    before = valid.size;
    for (const [id, { lenders, storedAt }] of valid) {
      if (lenders.some((lender) => valid.get(lender)?.storedAt !== storedAt)) valid.delete(id);
    }
  }
}
