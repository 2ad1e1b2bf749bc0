export interface Work {
  /** Files that go to one worker together. */
  readonly ids: readonly string[];
  readonly locks: readonly string[];
}

export interface ReleasedJob {
  /** Unique, also for work that is released a second time. */
  readonly jobId: string;
  readonly ids: readonly string[];
  /** The work has waited for a lock or lost its worker, so it goes to the front of the queue. */
  readonly isUrgent: boolean;
}

/**
 * Decides when work goes into the queue. Only a window of it is there at a time, so that Redis holds little, and
 * never two jobs with one lock, so that locks hold across machines while no worker waits for one.
 */
export class Backlog {
  readonly #all: readonly Work[];
  readonly #workOf = new Map<string, Work>();
  readonly #queued = new Map<Work, { readonly jobId: string; readonly unfinished: Set<string> }>();
  readonly #heldLocks = new Set<string>();
  readonly #blockedBy = new Map<string, Work[]>();
  /** Work that is past its place in the order, because it is to run again or waits for a lock. */
  readonly #delayed = new Set<Work>();
  readonly #toRepeat: Work[] = [];
  readonly #freedLocks: string[] = [];
  #next = 0;
  #jobs = 0;

  constructor(all: readonly Work[]) {
    this.#all = all;
    for (const work of all) for (const id of work.ids) this.#workOf.set(id, work);
  }

  get isDone(): boolean {
    return this.#next === this.#all.length && this.#queued.size === 0 && this.#delayed.size === 0;
  }

  get jobIds(): string[] {
    return [...this.#queued.values()].map(({ jobId }) => jobId);
  }

  /** New work comes in batches, once a quarter of the window is free. */
  release(window: number): ReleasedJob[] {
    const released: ReleasedJob[] = [];
    for (const work of this.#toRepeat.splice(0)) this.#offer(work, released);
    for (const lock of this.#freedLocks.splice(0)) {
      const blocked = this.#blockedBy.get(lock) ?? [];
      while (blocked.length > 0 && !this.#heldLocks.has(lock)) this.#offer(blocked.shift() as Work, released);
    }
    if (this.#queued.size > 0.75 * window) return released;
    while (this.#queued.size < window && this.#next < this.#all.length) {
      this.#offer(this.#all[this.#next++] as Work, released);
    }
    return released;
  }

  /** Notes that a file has its result, and frees the locks of work that is complete. */
  finish(id: string): void {
    const work = this.#workOf.get(id);
    const queued = work && this.#queued.get(work);
    if (!work || !queued?.unfinished.delete(id) || queued.unfinished.size > 0) return;
    this.#queued.delete(work);
    for (const lock of work.locks) this.#heldLocks.delete(lock);
    this.#freedLocks.push(...work.locks);
  }

  /** Queues a finished file again, with the other files of its work. */
  repeat(id: string): void {
    const work = this.#workOf.get(id);
    if (!work || this.#queued.has(work) || this.#delayed.has(work)) return;
    this.#delayed.add(work);
    this.#toRepeat.push(work);
  }

  #offer(work: Work, released: ReleasedJob[]): void {
    const taken = work.locks.find((lock) => this.#heldLocks.has(lock));
    if (taken !== undefined) {
      this.#delayed.add(work);
      if (!this.#blockedBy.get(taken)?.push(work)) this.#blockedBy.set(taken, [work]);
      return;
    }
    const jobId = `job${++this.#jobs}`;
    for (const lock of work.locks) this.#heldLocks.add(lock);
    this.#queued.set(work, { jobId, unfinished: new Set(work.ids) });
    released.push({ jobId, ids: work.ids, isUrgent: this.#delayed.delete(work) });
  }
}
