// Tells the user's edits from the files that a run writes itself. No file system says who changed a file.
import type { Change } from '../../core/change.js';
import type { TimedChange } from './watcher.js';

/** What the records say of a path: a test reads it, a test writes it, or neither. */
export type PathRole = 'input' | 'output' | 'unknown';

/** A run's `setup` comes before its tests, and its `teardown` after them. */
export type Phase = 'setup' | 'tests' | 'teardown';

/** A removal has no time of its own, and its event comes late. */
const REMOVAL_LAG_MS = 250;

/** How many runs in a row may each be caused by what changed during the one before. */
const MOST_FOLLOW_UPS = { suspect: 2, other: 20 };

const CODE = /\.([cm]?[jt]sx?|vue|svelte|php|sh|py)$/;

export class EditClassifier {
  /** By path: files that keep changing while tests run, and start no run until the user's next edit. */
  readonly suppressed = new Map<string, Change>();
  readonly #roleOf: (change: Change) => PathRole;
  /** Paths that changed while nothing ran, and so were edited by someone. */
  readonly #edited = new Set<string>();
  /** Paths that changed before the first run ended. That run writes every output. */
  readonly #early = new Set<string>();
  /** Paths that were created while tests ran, and those that a setup or teardown has written. */
  readonly #made = new Set<string>();
  readonly #built = new Set<string>();
  #phases: { readonly phase: Phase | undefined; readonly since: number }[] = [];
  #firstRunEndedAt = Infinity;
  #followUps = 0;
  #isFollowUp = false;
  #edits: Change[] = [];
  #uncertain: Change[] = [];

  constructor(roleOf: (change: Change) => PathRole) {
    this.#roleOf = roleOf;
  }

  /** Notes that a run has entered a phase, or with `undefined` that it has ended. */
  enter(phase: Phase | undefined, now = Date.now()): void {
    this.#phases = [{ phase, since: now }, ...this.#phases.slice(0, 7)];
  }

  /** Call it after each run that came to a verdict. */
  completed(now = Date.now()): void {
    this.#firstRunEndedAt = Math.min(this.#firstRunEndedAt, now);
  }

  /** Notes a change, and says whether it is so likely an edit that a run should be cancelled for it. */
  note(change: TimedChange): boolean {
    const { path, kind } = change;
    const phase =
      this.#phaseAt(change.at) ?? (kind === 'removed' ? this.#phaseAt(change.at - REMOVAL_LAG_MS) : undefined);
    if (!phase) {
      // Output such as that of `tee` is written just after the run.
      if (this.#isOutput(change) && this.#roleOf(change) === 'unknown' && !CODE.test(path)) return false;
      this.#edited.add(path);
      this.#edits.push(change);
      return true;
    }
    const isEarly = change.at - (kind === 'removed' ? REMOVAL_LAG_MS : 0) <= this.#firstRunEndedAt;
    if (phase !== 'tests') {
      // The run that follows a setup sees for itself which inputs are no longer as they were.
      if (this.#built.has(path) || (phase === 'setup' && this.#roleOf(change) === 'input')) return false;
      if (isEarly || this.#followUps > 0) this.#built.add(path);
      if (!isEarly) this.#uncertain.push(change);
      return false;
    }
    if (kind === 'added') this.#made.add(path);
    if (isEarly) this.#early.add(path);
    this.#uncertain.push(change);
    return !this.#isOutput(change) && this.#followUps < this.#limitFor(path);
  }

  /**
   * The edits since the last call. Call it between runs, when the records are up to date.
   * `hasNewFiles` is set where any file has come to be, since even an output may be a test file.
   */
  take(): { edits: Change[]; hasNewFiles: boolean } {
    const [certain, uncertain] = [this.#edits.splice(0), this.#uncertain.splice(0)];
    if (certain.length > 0) {
      certain.push(...this.suppressed.values());
      this.reset();
    }
    const likely = uncertain.filter((change) => !this.#isOutput(change));
    const isAllowed = ({ path }: Change): boolean => this.#followUps < this.#limitFor(path);
    for (const change of likely) if (!isAllowed(change)) this.suppressed.set(change.path, change);
    const mayGoOn = this.#followUps < MOST_FOLLOW_UPS.other;
    const hasNewFiles = mayGoOn && [...certain, ...uncertain].some(({ kind }) => kind === 'added');
    this.#isFollowUp = certain.length === 0;
    return { edits: [...certain, ...likely.filter(isAllowed)], hasNewFiles };
  }

  /** Call it when the edits from `take` have started a run. */
  ran(): void {
    if (this.#isFollowUp) this.#followUps++;
  }

  /** The user has acted, so whatever runs next is no follow-up. */
  reset(): void {
    this.#followUps = 0;
    this.#isFollowUp = false;
    this.suppressed.clear();
  }

  #phaseAt(time: number): Phase | undefined {
    return this.#phases.find(({ since }) => since <= time)?.phase;
  }

  #isSuspect(path: string): boolean {
    return (this.#early.has(path) || this.#made.has(path)) && !this.#edited.has(path);
  }

  #limitFor(path: string): number {
    return this.#isSuspect(path) ? MOST_FOLLOW_UPS.suspect : MOST_FOLLOW_UPS.other;
  }

  #isOutput(change: Change): boolean {
    const role = this.#roleOf(change);
    if (role !== 'unknown') return role === 'output';
    // Code that was there before is more likely the user's, which no record knows yet.
    return this.#isSuspect(change.path) && (this.#made.has(change.path) || !CODE.test(change.path));
  }
}
