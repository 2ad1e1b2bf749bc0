import path from 'node:path';
import type { Artifact, StartMessage } from '../../core/protocol/records.js';
import type { FileResult } from '../../core/results.js';
import type { RunContext } from '../../run/context.js';
import type { CoverageRun } from '../../run/coverage-run.js';
import type { RunPlan } from '../../run/run-plan.js';
import { TICK_MS } from './digests.js';
import { type RanFile, readInputGraph, updateInputGraph } from './graph.js';
import { Observations } from './observations.js';
import type { Replay } from './replay.js';
import { type SuiteContext, suiteContexts } from './suite-context.js';

/** The scratch prefix of the process that made an artifact. */
const PROCESS_PREFIX = /[\\/]p\d+_/;

/** Records what each file depends on, so that a later run can leave it out, and under `--cache` replays passes. */
export class Recording {
  /** What the probes are to record. */
  readonly depth: StartMessage['inputs'];
  readonly #run: RunContext;
  readonly #plan: RunPlan;
  readonly #observations: Observations;
  #suites: readonly SuiteContext[] | undefined;
  #replay: Replay | undefined;
  /** By process: its latest file, to which the artifacts that it sends as it closes belong. */
  readonly #latest = new Map<string | undefined, FileResult>();

  constructor(run: RunContext, plan: RunPlan) {
    const { root, cache, inOrder } = run.config;
    this.depth = inOrder ? undefined : cache ? 'all' : 'files';
    this.#run = run;
    this.#plan = plan;
    // A process takes more than a tick to start, so what a setup has just written counts as unchanged.
    this.#observations = new Observations(root, Date.now() + (run.options.spares ? 0 : TICK_MS + 1));
    // The suites' contexts are computed while the first process starts.
    run.listen((event) => event.type === 'process-started' && this.depth && setImmediate(() => this.#contexts));
  }

  get #contexts(): readonly SuiteContext[] {
    this.#suites ??= suiteContexts(this.#run.config, this.#plan);
    return this.#suites;
  }

  /** Emits the results of the files whose stored pass is still valid. */
  async replay(coverage: CoverageRun | undefined): Promise<void> {
    if (this.depth !== 'all') return;
    this.#replay = new (await import('./replay.js')).Replay(this.#run, coverage);
    await this.#replay.replay(this.#contexts);
  }

  accept(artifacts: readonly Artifact[], result: FileResult | undefined): void {
    const inputs = artifacts.filter(({ kind }) => kind === 'inputs');
    const process = PROCESS_PREFIX.exec(inputs[0]?.path.slice(this.#run.scratchDir.length) ?? '')?.[0];
    const owner = result ?? this.#latest.get(process);
    if (!owner && artifacts.some(({ kind }) => kind === 'v8')) this.#replay?.keepCoverage(undefined, artifacts);
    if (!owner || !process) return;
    this.#latest.set(process, owner);
    const { common = [] } = this.#contexts.find(({ planned }) => planned.suite.name === owner.suite) ?? {};
    const own = path.resolve(this.#run.config.root, owner.path);
    for (const artifact of inputs) this.#observations.add(owner.id, artifact.path, [...common, own]);
    const isReplayable = this.#observations.byFile.get(owner.id)?.source === 'recorded' && owner.outcome === 'passed';
    if (isReplayable) this.#replay?.keepCoverage(owner, artifacts);
  }

  /** Stores the records. Call it when the pipelines have ended, and before a teardown removes what tests have read. */
  async store(): Promise<void> {
    const { config, results } = this.#run;
    const ran = [...results.values()].filter(({ attempts, outcome }) => attempts > 0 && outcome !== 'not-run');
    if (!this.depth || ran.length === 0) return;
    const suites = new Map(this.#contexts.map((facts) => [facts.planned.suite.name, facts]));
    const files = ran.map(({ id, path, suite, tests }): RanFile => {
      const { outline, narrowing } = suites.get(suite) as SuiteContext;
      // Another file's `.only` may have kept all of its tests from running.
      const observation = tests.length > 0 || narrowing ? this.#observations.byFile.get(id) : undefined;
      return { id, path, outline, narrowing, observation };
    });
    await this.#replay?.store(this.#observations, ran);
    try {
      updateInputGraph(readInputGraph(config.root), this.#observations, files);
    } catch {
      // In a checkout that can't be written, files have no record, and so they run.
    }
  }
}
