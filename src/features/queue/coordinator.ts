import type { Queue } from 'bullmq';
import { formatDuration, plural } from '../../core/text.js';
import { Backlog, type Work } from './backlog.js';
import { type FilesJob, report } from './messages.js';
import { ResultCollector, type RunSink } from './result-collector.js';
import type { RunLease } from './run-lease.js';
import type { RunQueues } from './run-queues.js';
import { type RemoteWorker, WorkerRegistry } from './worker-registry.js';

/** How many jobs wait in Redis, in addition to two for each pipeline. */
const LEAST_WINDOW = 256;
const BEATS_PER_RENEWAL = 600;

/** Keeps the queue filled, follows the workers, and decides when the run is over. */
export class Coordinator {
  readonly #lease: RunLease;
  readonly #queues: RunQueues;
  readonly #sink: RunSink;
  readonly #backlog: Backlog;
  readonly #workers = new WorkerRegistry();
  readonly #collector: ResultCollector;
  readonly #files: Queue<FilesJob>;
  /** The files that were running on a worker when it was lost. */
  readonly #orphans = new Set<string>();
  /** Each worker's count of heartbeats when the last result came. */
  #beatsAtEnd: Map<RemoteWorker, number> | undefined;
  #reading: Promise<void> | undefined;
  #isClosing = false;
  #isOver = false;
  #beats = 0;
  #lastWorkerAt = performance.now();
  #lastActivityAt = performance.now();
  #end: (why: string | undefined) => void = () => {};

  constructor(lease: RunLease, work: readonly Work[], sink: RunSink) {
    this.#lease = lease;
    this.#queues = lease.queues;
    this.#sink = sink;
    this.#backlog = new Backlog(work);
    this.#collector = new ResultCollector(sink, this.#backlog, this.#workers);
    this.#files = this.#queues.producer('files');
  }

  get jobIds(): string[] {
    return this.#backlog.jobIds;
  }

  /** Resolves to the reason for each file that is left without a result. */
  async run(signal: AbortSignal): Promise<(id: string) => string> {
    const { connection, timeouts } = this.#queues;
    const ended = new Promise<string | undefined>((resolve) => {
      this.#end = (why) => {
        this.#isOver = true;
        resolve(why);
      };
    });
    const interrupt = (): void => this.#end('The run was interrupted.');
    signal.addEventListener('abort', interrupt);
    if (signal.aborted) interrupt();
    this.#queues.consumer('reports', ({ data }) => {
      this.#reading = this.#read(data).catch(connection.fail);
      return this.#reading;
    });
    this.#advance();
    void connection.heartbeat(timeouts.silenceMs, () => this.#beat()).then(() => this.#fail(connection.lost.reason));
    const why = (await ended) ?? 'The run could not go on.';
    signal.removeEventListener('abort', interrupt);
    await this.#reading;
    return (id) => (this.#orphans.has(id) ? `Its worker was lost while it ran. ${why}` : why);
  }

  async #read(data: unknown): Promise<void> {
    if (this.#isOver) return;
    if (!report(data)) return this.#fail('A report from a worker was unreadable.');
    const worker = this.#workers.get(data.worker);
    if (worker.state === 'lost') worker.state = 'present';
    for (const { messages } of worker.inOrder(data, performance.now() - this.#sink.epoch)) {
      for (const message of messages) await this.#collector.read(worker, message);
    }
    if (worker.state === 'left') this.#requeueUnsettled(worker);
    this.#advance();
  }

  /** BullMQ requeues the jobs that a worker held. The files whose process it never closed have to run again too. */
  #requeueUnsettled(worker: RemoteWorker): void {
    const { size } = worker.unsettled;
    if (this.#isClosing && size > 0) {
      this.#sink.problems.push(`Worker ${worker.name} ended before the last hooks of ${plural(size, 'file')} had run.`);
    }
    for (const id of worker.unsettled) this.#backlog.repeat(id);
    worker.unsettled.clear();
  }

  #advance(): void {
    if (this.#isOver) return;
    if (!this.#isClosing && (this.#collector.stopped || this.#isComplete())) {
      this.#isClosing = true;
      this.#lease.enter('closing');
    }
    if (!this.#isClosing) this.#enqueue();
    else if (!this.#workers.present.some((worker) => worker.hasWorked)) this.#close();
  }

  /** A worker with unsettled files must prove that it is alive before the others, who could rerun them, leave. */
  #isComplete(): boolean {
    if (!this.#backlog.isDone) {
      this.#beatsAtEnd = undefined;
      return false;
    }
    const { present } = this.#workers;
    this.#beatsAtEnd ??= new Map(present.map((worker) => [worker, worker.beats]));
    const isAlive = (worker: RemoteWorker): boolean => worker.beats > (this.#beatsAtEnd?.get(worker) ?? 0) + 1;
    return present.every((worker) => worker.unsettled.size === 0 || isAlive(worker));
  }

  #close(): void {
    const { importCoverage, problems } = this.#sink;
    const workers = this.#workers.all.filter((worker) => worker.hasWorked);
    if (importCoverage && workers.length > 0 && workers.every((worker) => worker.state === 'lost')) {
      problems.push('Coverage is incomplete: every worker was lost before it had handed over the last of it.');
    }
    this.#end(this.#collector.stopped);
  }

  #enqueue(): void {
    const released = this.#backlog.release(LEAST_WINDOW + 2 * this.#workers.pipelines);
    if (released.length === 0) return;
    const jobs = released.map(({ jobId, ids, isUrgent }) => ({
      name: 'files',
      data: { ids },
      opts: { jobId, lifo: isUrgent },
    }));
    const jobIds = released.map(({ jobId }) => jobId);
    this.#files.addBulk(jobs).then(() => this.#queues.expire('files', jobIds), this.#queues.connection.fail);
  }

  async #beat(): Promise<void> {
    if (this.#isOver) return;
    const queues = this.#queues;
    const active = this.#workers.all.filter(({ state }) => state !== 'left');
    const [beats, hasJobs, hasReports] = await Promise.all([
      active.length > 0 ? queues.connection.redis.mget(active.map(({ id }) => queues.key('worker', id))) : [],
      queues.isBusy('files'),
      queues.isBusy('reports'),
      queues.expire('files', ++this.#beats % BEATS_PER_RENEWAL === 0 ? this.jobIds : []),
      queues.expire('reports'),
    ]);
    if (this.#isOver) return;
    for (const [index, worker] of active.entries()) {
      if (worker.state === 'left') continue;
      if (beats[index]) {
        worker.state = 'present';
        worker.beats = Number(beats[index]);
      } else if (worker.state === 'present' && !hasReports) {
        // While reports wait in the queue, the final one of a silent worker may be among them.
        this.#lose(worker);
      }
    }
    this.#advance();
    this.#checkTimeouts(hasJobs || hasReports || this.#isClosing || this.#backlog.isDone);
  }

  #lose(worker: RemoteWorker): void {
    const count = new Set([...worker.running, ...worker.unsettled]).size;
    const effect = count > 0 && !this.#isClosing ? `, so ${plural(count, 'file')} went back on the queue` : '';
    const silence = formatDuration(this.#queues.timeouts.leaseMs);
    this.#sink.notify('warning', `Worker ${worker.name} was lost: it gave no sign of life for ${silence}${effect}.`);
    worker.state = 'lost';
    for (const id of worker.running) this.#orphans.add(id);
    worker.running.clear();
    this.#requeueUnsettled(worker);
  }

  #checkTimeouts(isActive: boolean): void {
    const { connection, timeouts } = this.#queues;
    const now = performance.now();
    if (this.#workers.present.length > 0) this.#lastWorkerAt = now;
    if (isActive) this.#lastActivityAt = now;
    // The limit is doubled, since no heartbeat happens during an outage that the run survives.
    if (now - this.#lastActivityAt > 2 * timeouts.silenceMs) {
      this.#fail(`Redis at ${connection.host} has lost jobs of this run, as it does when it is short of memory.`);
    } else if (now - this.#lastWorkerAt > timeouts.joinMs) {
      const [run, time] = [`the run "${this.#lease.runId}"`, formatDuration(timeouts.joinMs)];
      const advice = 'Start "paralane worker" with the same --queue and --run-id, or raise --queue-timeout.';
      const problem =
        this.#workers.all.length === 0
          ? `No worker joined ${run} within ${time}. ${advice}`
          : `No worker is left in ${run}, and no other joined within ${time}. ${this.#collector.lastDeparture ?? ''}`;
      this.#fail(problem.trim(), 'No worker was there to run it.');
    }
  }

  #fail(problem: string, why?: string): void {
    if (this.#isOver) return;
    this.#sink.problems.push(problem);
    this.#end(why);
  }
}
