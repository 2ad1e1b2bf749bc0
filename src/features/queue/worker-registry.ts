import type { Report } from './messages.js';

/** A worker, as its coordinator knows it. */
export class Mate {
  readonly id: string;
  name: string;
  standing: 'present' | 'lost' | 'left' = 'present';
  /** Its pipelines are numbered on from those of the workers before it, and its clock started at another time. */
  readonly shift = { pipelines: 0, ms: Number.POSITIVE_INFINITY };
  /** It has taken a file, so the run needs its last word. */
  hasWorked = false;
  readonly running = new Set<string>();
  readonly unsettled = new Set<string>();
  /** How many beats it had made when the coordinator last looked. */
  beats = 0;
  readonly #early = new Map<number, Report>();
  #nextSequence = 0;

  constructor(id: string) {
    this.id = id;
    this.name = id;
  }

  /** The reports that can be read now that this one has come: each once, and in the order in which they were sent. */
  inOrder(report: Report, nowMs: number): Report[] {
    // The quickest report tells best how the two clocks differ.
    this.shift.ms = Math.min(this.shift.ms, nowMs - report.sentMs);
    if (report.sequence >= this.#nextSequence) this.#early.set(report.sequence, report);
    const due: Report[] = [];
    for (let next = this.#early.get(this.#nextSequence); next; next = this.#early.get(this.#nextSequence)) {
      this.#early.delete(this.#nextSequence++);
      due.push(next);
    }
    return due;
  }
}

/** All workers that a run has heard from. */
export class Crew {
  /** Of all that ever joined. */
  pipelines = 0;
  readonly #mates = new Map<string, Mate>();

  get all(): Mate[] {
    return [...this.#mates.values()];
  }

  get present(): Mate[] {
    return this.all.filter(({ standing }) => standing === 'present');
  }

  mate(id: string): Mate {
    const mate = this.#mates.get(id) ?? new Mate(id);
    this.#mates.set(id, mate);
    return mate;
  }

  /** Gives the numbers of its pipelines, in words. */
  welcome(mate: Mate, name: string, pipelines: number): string {
    mate.name = name;
    mate.shift.pipelines = this.pipelines;
    this.pipelines += pipelines;
    return pipelines === 1
      ? `pipeline ${this.pipelines}`
      : `pipelines ${mate.shift.pipelines + 1} to ${this.pipelines}`;
  }
}
