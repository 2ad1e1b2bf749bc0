import type { Change } from '../../core/change.js';
import type { Listener } from '../../core/events.js';
import { EditClassifier, type PathRole, type Phase } from './edit-classifier.js';
import type { TimedChange } from './watcher.js';

/** The files that a run takes, in addition to new ones and those that an earlier run left without a result. */
export type Selection = 'all' | ReadonlySet<string>;

/** What the loop needs of a project. Files are given by their ids. */
export interface Project {
  /** Whether its runs have a `setup`, which may build tests' inputs from any file. */
  readonly hasSetup: boolean;
  readonly hasTeardown: boolean;
  /** The latest run writes snapshots, which are its own inputs, so an edit must not cancel it halfway. */
  readonly isUpdatingSnapshots?: boolean;
  roleOf(change: Change): PathRole;
  /** Whether the changes may alter the config or the options. */
  reconfigures(changes: readonly Change[]): boolean;
  affectedBy(changes: readonly Change[]): Set<string>;
  hasNewTests(): Promise<boolean>;
  failed(): Set<string>;
  /** Runs the tests, shows any error, and resolves to whether the run came to a verdict. */
  run(request: RunRequest): Promise<boolean>;
}

export interface RunRequest {
  readonly selection: Selection;
  readonly causes: readonly Change[];
  readonly reloads: boolean;
  readonly signal: AbortSignal;
  readonly listener: Listener;
  /** Call it before the outcome is shown: whatever changes after that is the user's doing. */
  ended(): void;
}

/** Runs what each edit affects, one run at a time. */
export class WatchLoop {
  readonly #project: Project;
  readonly #classifier: EditClassifier;
  readonly #onSuppressed: (paths: readonly string[]) => void;
  #asked: 'all' | 'failed' | undefined = 'all';
  #current: { readonly cancel: AbortController; ids?: ReadonlySet<string> } | undefined;
  /** The last run was cancelled or went wrong, so the next edit starts one whatever it affects. */
  #isUnfinished = false;
  #isPaused = false;
  #wake: (() => void) | undefined;
  #hasWork = true;

  constructor(project: Project, onSuppressed: (paths: readonly string[]) => void) {
    this.#project = project;
    this.#classifier = new EditClassifier((change) => project.roleOf(change));
    this.#onSuppressed = onSuppressed;
  }

  notice(changes: readonly TimedChange[]): void {
    const edits = changes.filter((change) => this.#classifier.note(change));
    const current = this.#current;
    if (current?.ids && edits.length > 0 && !this.#project.isUpdatingSnapshots) {
      const { ids } = current;
      const isOutdated = [...this.#project.affectedBy(edits)].some((id) => ids.has(id));
      if (isOutdated || this.#project.reconfigures(edits)) current.cancel.abort();
    }
    this.#wakeUp();
  }

  /** Starts the run that a key asks for, in place of any in progress. */
  ask(what: 'all' | 'failed'): void {
    this.#asked = what;
    this.#isPaused = false;
    this.#classifier.reset();
    this.#current?.cancel.abort();
    this.#wakeUp();
  }

  /** No run starts while the user types a filter. */
  pause(isPaused: boolean): void {
    this.#isPaused = isPaused;
    if (isPaused) this.#current?.cancel.abort();
    this.#wakeUp();
  }

  /** Resolves once `stop` is aborted and the run in progress has been torn down. */
  async work(stop: AbortSignal): Promise<void> {
    stop.addEventListener('abort', () => {
      this.#current?.cancel.abort(stop.reason);
      this.#wakeUp();
    });
    while (!stop.aborted) {
      if (this.#hasWork && !this.#isPaused) {
        this.#hasWork = false;
        await this.#step(stop);
      } else {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
      }
    }
  }

  #wakeUp(): void {
    this.#hasWork = true;
    this.#wake?.();
  }

  async #step(stop: AbortSignal): Promise<void> {
    const project = this.#project;
    const suppressedBefore = this.#classifier.suppressed.size;
    const { edits, hasNewFiles } = this.#classifier.take();
    if (this.#classifier.suppressed.size > suppressedBefore)
      this.#onSuppressed([...this.#classifier.suppressed.keys()]);
    const asked = this.#asked;
    this.#asked = undefined;
    const reloads = project.reconfigures(edits);
    const ids = new Set([...project.affectedBy(edits), ...(asked === 'failed' ? project.failed() : [])]);
    const wasCancelled = this.#current?.cancel.signal.aborted;
    const anyEditRuns = project.hasSetup || this.#isUnfinished;
    const isDue = asked || reloads || wasCancelled || ids.size > 0 || (edits.length > 0 && anyEditRuns);
    this.#current = undefined;
    if (!isDue && !(hasNewFiles && (await project.hasNewTests()))) return;
    if (stop.aborted) return;
    if (!asked) this.#classifier.ran();
    await this.#run({ selection: asked === 'all' || reloads ? 'all' : ids, causes: edits, reloads });
  }

  async #run(request: Pick<RunRequest, 'selection' | 'causes' | 'reloads'>): Promise<void> {
    const current: { cancel: AbortController; ids?: ReadonlySet<string> } = { cancel: new AbortController() };
    const enter = (phase: Phase | undefined): void => this.#classifier.enter(phase);
    let [left, isOver] = [0, false];
    const ended = (): void => {
      if (!isOver) enter(undefined);
      [isOver, current.ids] = [true, undefined];
    };
    const listener: Listener = (event) => {
      if (event.type === 'run-started') {
        current.ids = new Set(event.files.map(({ id }) => id));
        left = event.files.length;
        enter('tests');
      } else if (event.type === 'file-finished') {
        left--;
      } else if (event.type === 'run-finished') {
        ended();
      }
      const isLast = left === 0 && (event.type === 'file-finished' || event.type === 'run-started');
      if (isLast && this.#project.hasTeardown) enter('teardown');
    };
    this.#current = current;
    enter(this.#project.hasSetup ? 'setup' : 'tests');
    try {
      this.#isUnfinished = !(await this.#project.run({ ...request, listener, ended, signal: current.cancel.signal }));
    } finally {
      ended();
    }
    if (!this.#isUnfinished) this.#classifier.completed();
  }
}
