import path from 'node:path';
import type { Artifact } from '../../core/protocol/records.js';
import type { FileResult } from '../../core/results.js';
import type { RunContext } from '../../run/context.js';
import type { CoverageRun } from '../../run/coverage-run.js';
import type { RunPlan } from '../../run/run-plan.js';
import { hash } from '../../storage/hash.js';
import { dependencyHashesOf } from './dependency-hashes.js';
import { TICK_MS } from './digests.js';
import { type RanFile, readInputGraph, updateInputGraph } from './graph.js';
import { Observations } from './observations.js';
import type { Replay } from './replay.js';
import { type SuiteContext, suiteContexts } from './suite-context.js';
import type { SuiteOpener } from './suite-opener.js';

/** The scratch prefix of the process that made an artifact. */
const PROCESS_PREFIX = /[\\/]p\d+_/;

/** Records what each file depends on, so that a later run can leave it out, and under `--cache` replays passes. */
export class Recording {
  readonly #run: RunContext;
  readonly #plan: RunPlan;
  readonly #opener: SuiteOpener;
  readonly #observations: Observations;
  #suites: readonly SuiteContext[] | undefined;
  #replay: Replay | undefined;
  /** By process: its latest file, to which the artifacts that it sends as it closes belong. */
  readonly #latest = new Map<string | undefined, FileResult>();

  constructor(run: RunContext, plan: RunPlan, opener: SuiteOpener) {
    this.#run = run;
    this.#plan = plan;
    this.#opener = opener;
    // A process takes more than a tick to start, so what a setup has just written counts as unchanged.
    this.#observations = new Observations(run.config.root, Date.now() + (run.options.spares ? 0 : TICK_MS + 1));
    // The suites' contexts are computed while the first process starts.
    run.listen((event) => event.type === 'process-started' && setImmediate(() => this.#contexts));
  }

  get #contexts(): readonly SuiteContext[] {
    this.#suites ??= suiteContexts(this.#run.config, this.#plan);
    return this.#suites;
  }

  /** Emits the results of the files whose stored pass is still valid. */
  async replay(coverage: CoverageRun | undefined): Promise<void> {
    if (!this.#run.config.cache) return;
    this.#replay = new (await import('./replay.js')).Replay(this.#run, coverage);
    await this.#replay.replay(this.#contexts);
  }

  accept(artifacts: readonly Artifact[], result: FileResult | undefined): void {
    const inputs = artifacts.filter(({ kind }) => kind === 'inputs');
    const processes = inputs.map(({ path: file }) => PROCESS_PREFIX.exec(file.slice(this.#run.scratchDir.length))?.[0]);
    const owner = result ?? this.#latest.get(processes[0]);
    if (!owner && artifacts.some(({ kind }) => kind === 'v8' || kind === 'istanbul')) {
      this.#replay?.keepSharedCoverage(artifacts[0]?.suite, artifacts);
    }
    if (!owner || !processes[0]) return;
    for (const process of processes) this.#latest.set(process, owner);
    const { common = [] } = this.#contexts.find(({ planned }) => planned.suite.name === owner.suite) ?? {};
    const own = path.resolve(this.#run.config.root, owner.path);
    for (const artifact of inputs) this.#observations.add(owner.id, artifact.path, [...common, own]);
    const isReplayable = this.#observations.byFile.get(owner.id)?.source === 'recorded' && owner.outcome === 'passed';
    if (isReplayable) this.#replay?.keepCoverage(owner, artifacts);
  }

  /** Stores the records. Call it when the pipelines have ended, and before a teardown removes what tests have read. */
  async store(): Promise<void> {
    const { config, results } = this.#run;
    const observations = this.#observations;
    const ran = [...results.values()].filter(({ attempts, outcome }) => attempts > 0 && outcome !== 'not-run');
    for (const { planned, files } of ran.length > 0 ? this.#contexts : []) {
      const service = this.#opener.serviceInputs(planned.suite.name);
      if (service) observations.addService(files, service);
    }
    unlessUnwritable(() => this.#opener.store(observations));
    if (ran.length > 0) await this.#replay?.store(observations, ran);
    unlessUnwritable(() => dependencyHashesOf(config.root).write());
    if (ran.length === 0) return;
    const files = this.#contexts.flatMap(({ files: planned, outline, narrowing: filters }) =>
      planned.flatMap(({ id, path, selection }): RanFile[] => {
        const { attempts = 0, outcome, tests = [] } = results.get(id) ?? {};
        if (attempts === 0 || outcome === 'not-run') return [];
        const narrowing = selection ? filters + hash(JSON.stringify(selection)) : filters;
        // Another file's `.only` may have kept all of its tests from running.
        const observation = tests.length > 0 || narrowing ? observations.byFile.get(id) : undefined;
        return [{ id, path, outline, narrowing, observation }];
      }),
    );
    unlessUnwritable(() => updateInputGraph(readInputGraph(config.root), observations, files));
  }
}

export function unlessUnwritable(write: () => void): void {
  try {
    write();
  } catch {
    // In a checkout that can't be written, files have no record, and so they run.
  }
}
