import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { withLock } from './lock.js';
import { askDaemon, type Reply } from './messages.js';
import { daemonAddress } from './paths.js';
import { type ListedProject, readProjects } from './project-list.js';
import { Keeper } from './watch-supervisor.js';

const LONGEST_REQUEST = 16;
/** How often it makes sure that it can still be reached, and so stopped. */
const SELF_CHECK_MS = 5000;

export interface DaemonEvents {
  log(line: string): void;
  broken(project: ListedProject, error: string): void;
}

/** Watches the projects of the list until it is stopped. */
export class Daemon {
  readonly #events: DaemonEvents;
  readonly #startedAt = Date.now();
  /** By folder. */
  readonly #keepers = new Map<string, Keeper>();
  readonly #stopping = new AbortController();
  /** One change to the keepers follows another. */
  #settled: Promise<void> = Promise.resolve();

  constructor(events: DaemonEvents) {
    this.#events = events;
  }

  /** Resolves when all that it has started has ended. */
  async serve(interruption: AbortSignal): Promise<void> {
    const server = net.createServer((socket) => this.#answer(socket));
    const address = daemonAddress();
    const isSocket = process.platform !== 'win32';
    await withLock('daemon', async () => {
      const other = await askDaemon('status');
      if (other) throw new UsageError(`The daemon is running already, as process ${other.pid}.`);
      // One that was killed has left its socket behind.
      if (isSocket) fs.rmSync(address, { force: true });
      await once(server.listen(address), 'listening');
      if (isSocket) fs.chmodSync(address, 0o600);
    });
    const stop = (): void => this.#stopping.abort();
    const selfCheck = setInterval(() => isSocket && !fs.existsSync(address) && stop(), SELF_CHECK_MS);
    interruption.addEventListener('abort', stop);
    this.#events.log(`Started as process ${process.pid}.`);
    void this.#follow();
    if (!interruption.aborted && !this.#stopping.signal.aborted) await once(this.#stopping.signal, 'abort');
    stop();
    clearInterval(selfCheck);
    await this.#follow();
    server.close();
    this.#events.log('Stopped.');
  }

  #answer(socket: net.Socket): void {
    let text = '';
    socket.setEncoding('utf8').on('error', () => {});
    socket.on('data', async (chunk) => {
      text += chunk;
      if (!text.includes('\n') && text.length <= LONGEST_REQUEST) return;
      socket.removeAllListeners('data');
      const request = text.trim();
      if (!['status', 'reload', 'stop'].includes(request)) return socket.destroy();
      if (request === 'stop') this.#stopping.abort();
      if (request !== 'status') await this.#follow();
      const projects = [...this.#keepers.keys()];
      const reply: Reply = { version: 1, pid: process.pid, startedAt: this.#startedAt, projects };
      // The connection that asked for the stop ends with the process, so its client knows when that is gone.
      return socket[request === 'stop' ? 'write' : 'end'](JSON.stringify(reply));
    });
  }

  /** Brings the keepers in line with the list. A list that can't be read leaves them as they are. */
  #follow(): Promise<void> {
    const { log, broken } = this.#events;
    const work = async (): Promise<void> => {
      const wanted = this.#stopping.signal.aborted ? [] : readProjects().filter(({ paused }) => !paused);
      const texts = new Set(wanted.map((project) => JSON.stringify(project)));
      const outdated = [...this.#keepers.values()].filter(({ project }) => !texts.has(JSON.stringify(project)));
      await Promise.all(outdated.map((keeper) => keeper.stop()));
      for (const { project } of outdated) this.#keepers.delete(project.path);
      for (const project of wanted) {
        if (this.#keepers.has(project.path)) continue;
        log(`Watching ${project.name} in ${project.path}.`);
        this.#keepers.set(project.path, new Keeper(project, (error) => broken(project, error)));
      }
    };
    this.#settled = this.#settled.then(work).catch((error) => log(messageOf(error)));
    return this.#settled;
  }
}
