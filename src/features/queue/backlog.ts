export interface Work {
  /** Files that go to one worker together. */
  readonly ids: readonly string[];
  readonly locks: readonly string[];
}

export interface Released {
  /** Never used before. */
  readonly jobId: string;
  readonly ids: readonly string[];
  /** It has waited for a lock or lost its worker, so it goes to the front. */
  readonly isUrgent: boolean;
}

/**
 * Decides when work goes into the queue. Only a window of it is there at a time, so that Redis holds little, and
 * never two jobs with one lock, so that locks hold across machines while no worker waits for one.
 */
export class Backlog {
  readonly #all: readonly Work[];
  readonly #workOf = new Map<string, Work>();
  readonly #out = new Map<Work, { readonly jobId: string; readonly owed: Set<string> }>();
  readonly #held = new Set<string>();
  readonly #blockedBy = new Map<string, Work[]>();
  /** Work whose turn has come and gone: it is to run again, or waits for a lock. */
  readonly #delayed = new Set<Work>();
  readonly #again: Work[] = [];
  readonly #freed: string[] = [];
  #next = 0;
  #jobs = 0;

  constructor(all: readonly Work[]) {
    this.#all = all;
    for (const work of all) for (const id of work.ids) this.#workOf.set(id, work);
  }

  get isDone(): boolean {
    return this.#next === this.#all.length && this.#out.size === 0 && this.#delayed.size === 0;
  }

  get jobIds(): string[] {
    return [...this.#out.values()].map(({ jobId }) => jobId);
  }

  /** New work comes in batches, once a quarter of the window is free. */
  release(window: number): Released[] {
    const released: Released[] = [];
    for (const work of this.#again.splice(0)) this.#offer(work, released);
    for (const lock of this.#freed.splice(0)) {
      const blocked = this.#blockedBy.get(lock) ?? [];
      while (blocked.length > 0 && !this.#held.has(lock)) this.#offer(blocked.shift() as Work, released);
    }
    if (this.#out.size > 0.75 * window) return released;
    while (this.#out.size < window && this.#next < this.#all.length) {
      this.#offer(this.#all[this.#next++] as Work, released);
    }
    return released;
  }

  /** A result came for this file. */
  finish(id: string): void {
    const work = this.#workOf.get(id);
    const out = work && this.#out.get(work);
    if (!work || !out?.owed.delete(id) || out.owed.size > 0) return;
    this.#out.delete(work);
    for (const lock of work.locks) this.#held.delete(lock);
    this.#freed.push(...work.locks);
  }

  /** Runs a finished file once more, with those that it needs. */
  repeat(id: string): void {
    const work = this.#workOf.get(id);
    if (!work || this.#out.has(work) || this.#delayed.has(work)) return;
    this.#delayed.add(work);
    this.#again.push(work);
  }

  #offer(work: Work, released: Released[]): void {
    const taken = work.locks.find((lock) => this.#held.has(lock));
    if (taken !== undefined) {
      this.#delayed.add(work);
      if (!this.#blockedBy.get(taken)?.push(work)) this.#blockedBy.set(taken, [work]);
      return;
    }
    const jobId = `job${++this.#jobs}`;
    for (const lock of work.locks) this.#held.add(lock);
    this.#out.set(work, { jobId, owed: new Set(work.ids) });
    released.push({ jobId, ids: work.ids, isUrgent: this.#delayed.delete(work) });
  }
}
