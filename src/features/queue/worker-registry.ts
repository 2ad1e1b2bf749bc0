import type { Report } from './messages.js';

/** A worker, as its coordinator knows it. */
export class RemoteWorker {
  readonly id: string;
  name: string;
  state: 'present' | 'lost' | 'left' = 'present';
  /** What to add to the worker's pipeline numbers and times, to fit them into the coordinator's run. */
  readonly offset = { pipelines: 0, ms: Number.POSITIVE_INFINITY };
  /** The worker has taken a file, so the run waits for its final report. */
  hasWorked = false;
  readonly running = new Set<string>();
  /** Files that passed in a process that is still open, where a last hook can still fail them. */
  readonly unsettled = new Set<string>();
  /** The worker's count of heartbeats when the coordinator last looked. */
  beats = 0;
  readonly #early = new Map<number, Report>();
  #nextSequence = 0;

  constructor(id: string) {
    this.id = id;
    this.name = id;
  }

  /** Takes a report, and returns those that are now due: each once, in the order in which they were sent. */
  inOrder(report: Report, nowMs: number): Report[] {
    // The quickest report tells best how the two clocks differ.
    this.offset.ms = Math.min(this.offset.ms, nowMs - report.sentMs);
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
export class WorkerRegistry {
  /** The number of pipelines of all workers that ever joined. */
  pipelines = 0;
  readonly #byId = new Map<string, RemoteWorker>();

  get all(): RemoteWorker[] {
    return [...this.#byId.values()];
  }

  get present(): RemoteWorker[] {
    return this.all.filter(({ state }) => state === 'present');
  }

  get(id: string): RemoteWorker {
    const worker = this.#byId.get(id) ?? new RemoteWorker(id);
    this.#byId.set(id, worker);
    return worker;
  }

  /** Numbers a new worker's pipelines, and returns a phrase such as "pipelines 3 to 4". */
  register(worker: RemoteWorker, name: string, pipelines: number): string {
    worker.name = name;
    worker.offset.pipelines = this.pipelines;
    this.pipelines += pipelines;
    const [first, last] = [worker.offset.pipelines + 1, this.pipelines];
    return first === last ? `pipeline ${last}` : `pipelines ${first} to ${last}`;
  }
}
