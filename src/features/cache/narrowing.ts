import type { History, TestFile } from '../../core/test-file.js';
import type { RunContext } from '../../run/context.js';
import type { RunPlan } from '../../run/run-plan.js';
import { readHistory } from '../../storage/history.js';
import { gitChanges } from './git-changes.js';
import { appliesTo, type InputGraph, readInputGraph } from './graph.js';
import { Impact } from './impact.js';
import { awaitsStep, type SuiteContext, suiteContexts, whyInseparable } from './suite-context.js';

/** Says why a file is to run, if it is. */
type Selector = (file: TestFile, suite: SuiteContext) => string | undefined;

async function byChanges(run: RunContext, plan: RunPlan, graph: InputGraph, history: History): Promise<Selector> {
  const { config } = run;
  const changes = await gitChanges(config.root, config.changed as string, run.capture);
  const impact = new Impact(config, graph, changes, new Set(plan.files.map((file) => file.path)));
  const findStale = graph.staleFinder();
  return (file, suite) => {
    const stored = graph.entries.get(file.id);
    const record = stored && appliesTo(stored, suite) ? stored : undefined;
    const certain = impact.certain(file.path, record);
    if (certain || !record) return certain ?? 'it has no record';
    if (changes.length === 0) return undefined;
    if (awaitsStep(suite) && impact.sources.length > 0) return 'a step of the script runs before its suite';
    const possible = impact.possible(record, impact.sources);
    if (possible) return possible;
    // A file whose record is out of date may since have come to use one of the changed files.
    const stale = findStale(record);
    if (stale) return `${stale.input.slice(1)} is not as it was when the file last ran`;
    const [unknown] = impact.unknown;
    return unknown && history.get(file.id)?.failed ? `it failed last time, and ${impact.describe(unknown)}` : undefined;
  };
}

function byFailure(history: History): Selector {
  if (history.size === 0) return () => 'no earlier run is known';
  return ({ id }) => (history.get(id)?.failed ? 'it failed last time' : undefined);
}

/** Selects for watch mode, which knows of the edits but not of what a setup has built from them. */
function byExclusion(run: RunContext, unaffected: ReadonlySet<string>): Selector {
  const graph = run.config.setup || run.config.wholeScript ? readInputGraph(run.config.root) : undefined;
  const findStale = graph?.staleFinder();
  return ({ id }) => {
    const record = graph?.entries.get(id);
    return !unaffected.has(id) || (record && findStale?.(record)) ? 'an edit affects it' : undefined;
  };
}

/** A notice for a suite whose files are selected by less than full records. */
export function describeBasis(graph: InputGraph, title: string, ids: readonly string[]): string | undefined {
  const records = ids.flatMap((id) => graph.entries.get(id) ?? []);
  if (records.length === 0) return `Nothing is recorded of what the files of ${title} depend on, so all of them run.`;
  if (records.every(({ source }) => source === 'recorded')) return undefined;
  return `The module graph of ${title} is all that is recorded of some files, so a change to any other file runs them.`;
}

/** Narrows the plan to the files that `--changed`, `--failed` or watch mode ask for. */
export async function narrowPlan(run: RunContext, plan: RunPlan): Promise<RunPlan> {
  const { root, changed, failed } = run.config;
  const history = changed || failed ? readHistory(root) : new Map();
  const graph = changed ? readInputGraph(root) : undefined;
  const selectors = [
    graph && (await byChanges(run, plan, graph, history)),
    failed ? byFailure(history) : undefined,
    run.options.unaffected && byExclusion(run, new Set(run.options.unaffected)),
  ];
  const reasons = new Map<string, string>();
  for (const suite of suiteContexts(run.config, plan)) {
    for (const file of suite.files) {
      const reason = selectors.reduce<string | undefined>((found, select) => found ?? select?.(file, suite), undefined);
      if (reason) reasons.set(file.id, reason);
    }
    const rest = suite.files.filter(({ id }) => !reasons.has(id));
    const dependence = rest.length > 0 && rest.length < suite.files.length && (await whyInseparable(suite));
    if (dependence) for (const { id } of rest) reasons.set(id, `the files of its suite need each other: ${dependence}`);
    const ids = suite.files.map(({ id }) => id);
    const basis = graph && describeBasis(graph, suite.planned.title, ids);
    if (basis) run.notify('info', basis);
  }

  if (failed && history.size === 0) run.notify('info', 'No earlier run is known here, so --failed runs every file.');
  if (reasons.size === 0) {
    if (failed) run.notify('info', 'No test file failed last time.');
    if (changed) run.notify('info', `No test file is affected by the changes since ${changed}.`);
  }
  return { ...plan, files: plan.files.filter(({ id }) => reasons.has(id)), reasons };
}
