import type { Change } from '../../core/change.js';
import type { Listener } from '../../core/events.js';
import { type Phase, type Role, Triage } from './edit-classifier.js';
import type { TimedChange } from './watcher.js';

/** Which files a run takes, beside new ones and those that an earlier run still owes. */
export type Choice = 'all' | ReadonlySet<string>;

/** What the loop needs of a project. Files are given by their ids. */
export interface Project {
  /** Whether its runs have a `setup`, which may build tests' inputs from any file. */
  readonly hasSetup: boolean;
  readonly hasTeardown: boolean;
  roleOf(change: Change): Role;
  /** Whether the changes may alter the config or the options. */
  reconfigures(changes: readonly Change[]): boolean;
  affectedBy(changes: readonly Change[]): Set<string>;
  hasNewTests(): Promise<boolean>;
  failed(): Set<string>;
  /** Resolves to whether it came to a verdict. It shows its own errors. */
  run(order: RunMessage): Promise<boolean>;
}

export interface RunMessage {
  readonly choice: Choice;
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
  readonly #triage: Triage;
  readonly #onParked: (paths: readonly string[]) => void;
  #asked: 'all' | 'failed' | undefined = 'all';
  #current: { readonly cancel: AbortController; ids?: ReadonlySet<string> } | undefined;
  /** The last run was cancelled or went wrong, so the next edit starts one whatever it affects. */
  #isUnfinished = false;
  #isPaused = false;
  #wake: (() => void) | undefined;
  #hasNews = true;

  constructor(project: Project, onParked: (paths: readonly string[]) => void) {
    this.#project = project;
    this.#triage = new Triage((change) => project.roleOf(change));
    this.#onParked = onParked;
  }

  notice(changes: readonly TimedChange[]): void {
    const edits = changes.filter((change) => this.#triage.note(change));
    const current = this.#current;
    if (current?.ids && edits.length > 0) {
      const { ids } = current;
      const isOutdated = [...this.#project.affectedBy(edits)].some((id) => ids.has(id));
      if (isOutdated || this.#project.reconfigures(edits)) current.cancel.abort();
    }
    this.#stir();
  }

  /** What a key asks for replaces the run in progress. */
  ask(what: 'all' | 'failed'): void {
    this.#asked = what;
    this.#isPaused = false;
    this.#triage.reset();
    this.#current?.cancel.abort();
    this.#stir();
  }

  /** No run starts while the user types a filter. */
  pause(isPaused: boolean): void {
    this.#isPaused = isPaused;
    if (isPaused) this.#current?.cancel.abort();
    this.#stir();
  }

  /** Resolves once `stop` is aborted and the run in progress has been torn down. */
  async work(stop: AbortSignal): Promise<void> {
    stop.addEventListener('abort', () => {
      this.#current?.cancel.abort(stop.reason);
      this.#stir();
    });
    while (!stop.aborted) {
      if (this.#hasNews && !this.#isPaused) {
        this.#hasNews = false;
        await this.#step(stop);
      } else {
        await new Promise<void>((resolve) => {
          this.#wake = resolve;
        });
      }
    }
  }

  #stir(): void {
    this.#hasNews = true;
    this.#wake?.();
  }

  async #step(stop: AbortSignal): Promise<void> {
    const project = this.#project;
    const parkedBefore = this.#triage.parked.size;
    const { edits, hasNewFiles } = this.#triage.take();
    if (this.#triage.parked.size > parkedBefore) this.#onParked([...this.#triage.parked.keys()]);
    const asked = this.#asked;
    this.#asked = undefined;
    const reloads = project.reconfigures(edits);
    const ids = new Set([...project.affectedBy(edits), ...(asked === 'failed' ? project.failed() : [])]);
    const wasCancelled = this.#current?.cancel.signal.aborted;
    const isDue =
      asked ||
      reloads ||
      wasCancelled ||
      ids.size > 0 ||
      (edits.length > 0 && (project.hasSetup || this.#isUnfinished));
    this.#current = undefined;
    if (!isDue && !(hasNewFiles && (await project.hasNewTests()))) return;
    if (stop.aborted) return;
    if (!asked) this.#triage.ran();
    await this.#run({ choice: asked === 'all' || reloads ? 'all' : ids, causes: edits, reloads });
  }

  async #run(order: Pick<RunMessage, 'choice' | 'causes' | 'reloads'>): Promise<void> {
    const current: { cancel: AbortController; ids?: ReadonlySet<string> } = { cancel: new AbortController() };
    const enter = (phase: Phase | undefined): void => this.#triage.enter(phase);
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
      this.#isUnfinished = !(await this.#project.run({ ...order, listener, ended, signal: current.cancel.signal }));
    } finally {
      ended();
    }
    if (!this.#isUnfinished) this.#triage.completed();
  }
}
