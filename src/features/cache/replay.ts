import { globMatcher, type Matcher } from '../../config/globs.js';
import type { Artifact } from '../../core/protocol/records.js';
import { placeholderToRoot, rewriteResult, rootToPlaceholder } from '../../core/relocate.js';
import { type FileResult, unstartedResult } from '../../core/results.js';
import type { History, TestFile } from '../../core/test-file.js';
import { plural } from '../../core/text.js';
import { messageOf } from '../../core/usage-error.js';
import type { RunContext } from '../../run/context.js';
import type { CoverageRun, PortableCoverage } from '../../run/coverage-run.js';
import { runnerNamed } from '../../runners/registry.js';
import { readHistory } from '../../storage/history.js';
import { Digests } from './digests.js';
import type { Observations } from './observations.js';
import { type Part, type Pass, PassStore, passKey } from './pass-store.js';
import { EFFECT_PHRASES } from './protocol.js';
import { toRanges } from './ranges.js';
import { settingsKeysOf } from './settings-key.js';
import { awaitsStep, type SuiteContext, whyInseparable } from './suite-context.js';

type Replayed = Pick<FileResult, 'tests' | 'notes' | 'durationMs' | 'snapshots'>;
/** Coverage that is being stored. It resolves to `undefined` if that fails. */
type PendingParts = Map<string | undefined, Promise<Part | undefined>[]>;

/** The `--cache` of one run: it replays passes before the pipelines start, and stores new ones after they end. */
export class Replay {
  readonly #run: RunContext;
  readonly #coverage: CoverageRun | undefined;
  readonly #passes: PassStore;
  readonly #digests: Digests;
  readonly #isTrusted: Matcher;
  /** By file id: the key under which its pass is stored, and then the one that format 1 had for it. */
  readonly #keys = new Map<string, readonly string[]>();
  /** By suite: a digest of which sources there are, where its runner reports those that no test loads. */
  readonly #sourceTrees = new Map<string, string | undefined>();
  /** Coverage by file id. */
  readonly #covered: PendingParts = new Map();
  /** The coverage that belongs to no file, by suite where that is known. */
  readonly #shared: PendingParts = new Map();

  constructor(run: RunContext, coverage: CoverageRun | undefined) {
    this.#run = run;
    this.#coverage = coverage;
    this.#passes = new PassStore(run.config.root);
    this.#digests = new Digests(run.config.root);
    this.#isTrusted = globMatcher(run.config.cacheTrust, run.config.root);
  }

  async replay(suites: readonly SuiteContext[]): Promise<void> {
    const { config, results } = this.#run;
    const history = readHistory(config.root);
    const { records } = this.#passes;
    const findStale = records.staleFinder(this.#digests);
    // PHP's own coverage objects are not stored.
    const mayReplay = config.repeat === 1 && !config.coverage?.php;
    for (const suite of suites.filter((each) => !awaitsStep(each))) {
      const files = suite.files.filter(({ id }) => !results.has(id));
      const isInseparable = Boolean(await whyInseparable(suite));
      const settingsKeys = this.#settingsKeys(suite, isInseparable);
      const valid = new Map<string, Pass>();
      for (const { id, path } of files.filter(({ selection }) => !selection)) {
        const keys = settingsKeys.map((key) => passKey(key, id));
        this.#keys.set(id, keys);
        const pass = mayReplay && !history.get(id)?.failed && keys.map((key) => records.entries.get(key)).find(Boolean);
        if (pass && (pass.doubts.length === 0 || this.#isTrusted(path)) && !findStale(pass)) valid.set(id, pass);
      }
      dropIncomplete(valid);
      const tree = this.#sourceTreeOf(suite);
      this.#sourceTrees.set(suite.planned.suite.name, tree);
      const isWhole = (): boolean => valid.size === files.length;
      if (isInseparable && !(isWhole() && [...valid.values()].every(({ parts }) => this.#passes.readParts(parts))))
        continue;
      if (isWhole() && !(await this.#replayShared([...valid.values()], tree))) {
        if (isInseparable) continue;
        dropQuickest(valid, history);
      }
      for (const file of files) {
        const pass = valid.get(file.id);
        if (pass && !this.#run.signal.aborted) await this.#replayFile(file, pass);
      }
    }
  }

  /** Saves what a file's process has handed over of coverage, while that is still there. */
  keepCoverage({ id, path }: Pick<TestFile, 'id' | 'path'>, artifacts: readonly Artifact[]): void {
    this.#keep(this.#covered, id, this.#coverage?.portableOf(path, artifacts));
  }

  /** Saves coverage that belongs to no file, such as that of global fixtures, or of sources that no test has loaded. */
  keepSharedCoverage(suite: string | undefined, artifacts: readonly Artifact[]): void {
    this.#keep(this.#shared, suite, this.#coverage?.portableOf(undefined, artifacts));
  }

  /** Stores the passes among `ran`, the results of the files that a process has run. */
  async store(observations: Observations, ran: readonly FileResult[]): Promise<void> {
    const { records } = this.#passes;
    const obstacles = new Map<string, string[]>();
    const counts = new Map<string, number>();
    for (const { suite } of ran) counts.set(suite, (counts.get(suite) ?? 0) + 1);
    // A replay runs no global teardown, so it would hide one that fails.
    const isClean = this.#run.problems.length === 0 && !this.#run.interruption;
    const toPortable = rootToPlaceholder(this.#run.config.root);
    try {
      for (const result of ran) {
        const { id, path, suite } = result;
        const keys = this.#keys.get(id) ?? [];
        for (const key of keys) records.entries.delete(key);
        if (!keys[0] || !isClean || result.outcome !== 'passed' || result.flaky || result.rerunAlone) continue;
        const obstacle = this.#obstacleTo(result, observations);
        if (obstacle && !obstacles.get(obstacle)?.push(path)) obstacles.set(obstacle, [path]);
        const observation = observations.byFile.get(id);
        const covered = await Promise.all(this.#covered.get(id) ?? []);
        const shared = await Promise.all([suite, undefined].flatMap((key) => this.#shared.get(key) ?? []));
        if (obstacle || !observation || [...covered, ...shared].includes(undefined)) continue;
        const inputs = observations.facts(observation).filter(({ input }) => input[0] !== 'w');
        const { tests, notes, durationMs, snapshots } = rewriteResult(result, toPortable);
        const tree = this.#sourceTrees.get(suite);
        records.entries.set(keys[0], {
          ...{ id, path, source: 'recorded', doubts: observation.doubts, storedAt: this.#run.startedAt },
          facts: toRanges(inputs.map((fact) => records.place(fact))),
          parts: [
            this.#passes.writePart({ tests, notes, durationMs, snapshots } satisfies Replayed),
            ...(covered as Part[]),
          ],
          shared: shared as Part[],
          sharedBy: tree && shared.length > 0 ? { files: counts.get(suite) ?? 0, tree } : undefined,
          lenders: this.#coverage ? observation.lenders : [],
        });
      }
      this.#passes.write(new Set(ran.map((result) => result.path)));
    } catch (error) {
      this.#run.notify('warning', `The cache could not be written: ${messageOf(error)}.`);
    }
    for (const [obstacle, [first, ...more]] of obstacles) {
      const others = more.length > 0 ? ` (and ${plural(more.length, 'other file')})` : '';
      this.#run.notify('info', `Not cached: ${first}${others} ${obstacle}.`);
    }
  }

  #keep(pending: PendingParts, key: string | undefined, portable: Promise<PortableCoverage> | undefined): void {
    const part = portable?.then((data) => this.#passes.writePart(data)).catch(() => undefined);
    if (part) pending.set(key, [...(pending.get(key) ?? []), part]);
  }

  #settingsKeys({ planned, files, outline }: SuiteContext, isInseparable: boolean): readonly string[] {
    const { include, exclude, all, scope = [] } = this.#coverage?.requests.get(planned.suite.name) ?? {};
    // Only a runner with coverage of its own measures other sources under `--all`.
    const measuresAll = all && runnerNamed(planned.suite.runner).reportsUnloadedSources ? [all] : [];
    const measured = this.#coverage && [
      include,
      exclude,
      this.#run.config.coverage?.driver,
      ...measuresAll,
      ...[scope].flat(),
    ];
    const together = isInseparable && files.map(({ id }) => id).sort();
    const title = planned.title + (planned.runtime ?? '');
    return settingsKeysOf(this.#run, planned.suite, [outline, title, planned.chunkSize, measured, together]);
  }

  #sourceTreeOf({ planned }: SuiteContext): string | undefined {
    if (!this.#coverage || !runnerNamed(planned.suite.runner).reportsUnloadedSources) return undefined;
    return (planned.searchedFolders ?? [this.#run.config.root]).map((folder) => this.#digests.of(`s${folder}`)).join();
  }

  #obstacleTo({ id, path }: FileResult, observations: Observations): string | undefined {
    const observation = observations.byFile.get(id);
    if (!observation) return "runs where its inputs can't be recorded";
    if (observation.source !== 'recorded') return 'has only the module graph of its runner for a record';
    const [effect] = observation.doubts;
    if (effect && !this.#isTrusted(path)) return `${EFFECT_PHRASES[effect]}; cacheTrust can allow that`;
    const changed = observations.findChanged(observation);
    return changed && `has an input that changed during the run: ${changed.input.slice(1)}`;
  }

  /**
   * With no file to run, a suite's global fixtures don't run, and its runner doesn't report the sources that no test
   * loads. This imports that coverage from the latest run, and says whether it still completes that of the passes.
   */
  async #replayShared(passes: readonly Pass[], tree: string | undefined): Promise<boolean> {
    const latest = passes.toSorted((a, b) => b.storedAt - a.storedAt)[0];
    if (!latest) return true;
    const { shared, sharedBy, storedAt } = latest;
    const files = passes.filter((pass) => pass.storedAt === storedAt).length;
    if (sharedBy && (sharedBy.tree !== tree || sharedBy.files !== files)) return false;
    return this.#importAll(this.#passes.readParts(shared));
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
    const stored = { ...unstartedResult(file, 'passed', ''), ...(replayed as Replayed), reason: undefined };
    const result = rewriteResult(stored, placeholderToRoot(this.#run.config.root));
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

/** Leaves one file to run, so that the suite's runner starts and reports what belongs to no file. */
function dropQuickest(valid: Map<string, Pass>, history: History): void {
  const durationOf = (id: string): number => history.get(id)?.durationMs ?? Infinity;
  valid.delete([...valid.keys()].reduce((quickest, id) => (durationOf(id) < durationOf(quickest) ? id : quickest)));
  dropIncomplete(valid);
}
