import type { Queue } from 'bullmq';
import { formatDuration, plural } from '../../core/text.js';
import { Backlog, type Work } from './backlog.js';
import { type FilesJob, report } from './messages.js';
import { type Books, Tally } from './result-collector.js';
import type { Claim } from './run-lease.js';
import type { Room } from './run-queues.js';
import { Crew, type Mate } from './worker-registry.js';

/** How many jobs wait in Redis, besides two for each pipeline. */
const LEAST_WINDOW = 256;
const BEATS_PER_RENEWAL = 600;

/** Keeps the queue filled, follows the workers, and decides when the run is over. */
export class Coordinator {
  readonly #claim: Claim;
  readonly #room: Room;
  readonly #books: Books;
  readonly #backlog: Backlog;
  readonly #crew = new Crew();
  readonly #tally: Tally;
  readonly #files: Queue<FilesJob>;
  /** The files that were running on a worker when it was lost. */
  readonly #orphans = new Set<string>();
  /** Each worker's count of beats when the last result came. */
  #beatsAtEnd: Map<Mate, number> | undefined;
  #reading: Promise<void> | undefined;
  #isClosing = false;
  #isOver = false;
  #beats = 0;
  #lastMannedAt = performance.now();
  #lastUnderWayAt = performance.now();
  #end: (why: string | undefined) => void = () => {};

  constructor(claim: Claim, work: readonly Work[], books: Books) {
    this.#claim = claim;
    this.#room = claim.room;
    this.#books = books;
    this.#backlog = new Backlog(work);
    this.#tally = new Tally(books, this.#backlog, this.#crew);
    this.#files = this.#room.producer('files');
  }

  get jobIds(): string[] {
    return this.#backlog.jobIds;
  }

  /** Resolves to the reason for each file that is left without a result. */
  async run(signal: AbortSignal): Promise<(id: string) => string> {
    const { link, waits } = this.#room;
    const ended = new Promise<string | undefined>((resolve) => {
      this.#end = (why) => {
        this.#isOver = true;
        resolve(why);
      };
    });
    const interrupt = (): void => this.#end('The run was interrupted.');
    signal.addEventListener('abort', interrupt);
    if (signal.aborted) interrupt();
    this.#room.consumer('reports', ({ data }) => {
      this.#reading = this.#read(data).catch(link.fail);
      return this.#reading;
    });
    this.#advance();
    void link.pulse(waits.silenceMs, () => this.#beat()).then(() => this.#fail(link.lost.reason));
    const why = (await ended) ?? 'The run could not go on.';
    signal.removeEventListener('abort', interrupt);
    await this.#reading;
    return (id) => (this.#orphans.has(id) ? `Its worker was lost while it ran. ${why}` : why);
  }

  async #read(data: unknown): Promise<void> {
    if (this.#isOver) return;
    if (!report(data)) return this.#fail('A report from a worker was unreadable.');
    const mate = this.#crew.mate(data.worker);
    if (mate.standing === 'lost') mate.standing = 'present';
    for (const { messages } of mate.inOrder(data, performance.now() - this.#books.epoch)) {
      for (const message of messages) await this.#tally.read(mate, message);
    }
    if (mate.standing === 'left') this.#takeOver(mate);
    this.#advance();
  }

  /** BullMQ hands on the jobs that a worker held. Files whose process it never closed have to run again too. */
  #takeOver(mate: Mate): void {
    const { size } = mate.unsettled;
    if (this.#isClosing && size > 0) {
      this.#books.problems.push(`Worker ${mate.name} ended before the last hooks of ${plural(size, 'file')} had run.`);
    }
    for (const id of mate.unsettled) this.#backlog.repeat(id);
    mate.unsettled.clear();
  }

  #advance(): void {
    if (this.#isOver) return;
    if (!this.#isClosing && (this.#tally.stopped || this.#isComplete())) {
      this.#isClosing = true;
      this.#claim.enter('closing');
    }
    if (!this.#isClosing) this.#enqueue();
    else if (!this.#crew.present.some((mate) => mate.hasWorked)) this.#close();
  }

  /** A worker with unsettled files must show that it is alive before the others, who could stand in, are let go. */
  #isComplete(): boolean {
    if (!this.#backlog.isDone) {
      this.#beatsAtEnd = undefined;
      return false;
    }
    const { present } = this.#crew;
    this.#beatsAtEnd ??= new Map(present.map((mate) => [mate, mate.beats]));
    const isAlive = (mate: Mate): boolean => mate.beats > (this.#beatsAtEnd?.get(mate) ?? 0) + 1;
    return present.every((mate) => mate.unsettled.size === 0 || isAlive(mate));
  }

  #close(): void {
    const { importCoverage, problems } = this.#books;
    const workers = this.#crew.all.filter((mate) => mate.hasWorked);
    if (importCoverage && workers.length > 0 && workers.every((mate) => mate.standing === 'lost')) {
      problems.push('Coverage is incomplete: every worker was lost before it had handed over the last of it.');
    }
    this.#end(this.#tally.stopped);
  }

  #enqueue(): void {
    const released = this.#backlog.release(LEAST_WINDOW + 2 * this.#crew.pipelines);
    if (released.length === 0) return;
    const jobs = released.map(({ jobId, ids, isUrgent: lifo }) => ({
      name: 'files',
      data: { ids },
      opts: { jobId, lifo },
    }));
    const jobIds = released.map(({ jobId }) => jobId);
    this.#files.addBulk(jobs).then(() => this.#room.keep('files', jobIds), this.#room.link.fail);
  }

  async #beat(): Promise<void> {
    if (this.#isOver) return;
    const room = this.#room;
    const mates = this.#crew.all.filter(({ standing }) => standing !== 'left');
    const [beats, hasJobs, hasReports] = await Promise.all([
      mates.length > 0 ? room.link.redis.mget(mates.map(({ id }) => room.key('worker', id))) : [],
      room.isBusy('files'),
      room.isBusy('reports'),
      room.keep('files', ++this.#beats % BEATS_PER_RENEWAL === 0 ? this.jobIds : []),
      room.keep('reports'),
    ]);
    if (this.#isOver) return;
    for (const [index, mate] of mates.entries()) {
      if (mate.standing === 'left') continue;
      if (beats[index]) {
        mate.standing = 'present';
        mate.beats = Number(beats[index]);
      } else if (mate.standing === 'present' && !hasReports) {
        // While reports wait, the last word of a silent worker may be among them.
        this.#lose(mate);
      }
    }
    this.#advance();
    this.#keepTime(hasJobs || hasReports || this.#isClosing || this.#backlog.isDone);
  }

  #lose(mate: Mate): void {
    const count = new Set([...mate.running, ...mate.unsettled]).size;
    const fate = count > 0 && !this.#isClosing ? `, so ${plural(count, 'file')} went back on the queue` : '';
    const silence = formatDuration(this.#room.waits.leaseMs);
    this.#books.notify('warning', `Worker ${mate.name} was lost: it gave no sign of life for ${silence}${fate}.`);
    mate.standing = 'lost';
    for (const id of mate.running) this.#orphans.add(id);
    mate.running.clear();
    this.#takeOver(mate);
  }

  #keepTime(isUnderWay: boolean): void {
    const { link, waits } = this.#room;
    const now = performance.now();
    if (this.#crew.present.length > 0) this.#lastMannedAt = now;
    if (isUnderWay) this.#lastUnderWayAt = now;
    // Twice the silence, since an outage that the run survives passes with no beat at all.
    if (now - this.#lastUnderWayAt > 2 * waits.silenceMs) {
      this.#fail(`Redis at ${link.address.shown} has lost jobs of this run, as it does when it is short of memory.`);
    } else if (now - this.#lastMannedAt > waits.joinMs) {
      const [run, time] = [`the run "${this.#claim.runId}"`, formatDuration(waits.joinMs)];
      const advice = 'Start "paralane worker" with the same --queue and --run-id, or raise --queue-timeout.';
      const problem =
        this.#crew.all.length === 0
          ? `No worker joined ${run} within ${time}. ${advice}`
          : `No worker is left in ${run}, and no other joined within ${time}. ${this.#tally.lastFault ?? ''}`;
      this.#fail(problem.trim(), 'No worker was there to run it.');
    }
  }

  #fail(problem: string, why?: string): void {
    if (this.#isOver) return;
    this.#books.problems.push(problem);
    this.#end(why);
  }
}
