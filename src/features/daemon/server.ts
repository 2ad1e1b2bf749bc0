import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { withLock } from './lock.js';
import { askDaemon, type Reply } from './messages.js';
import { daemonAddress } from './paths.js';
import { type ListedProject, readProjects } from './project-list.js';
import { WatchSupervisor } from './watch-supervisor.js';

const LONGEST_REQUEST = 16;
/** How often the daemon checks that its socket still exists, since without it nobody could stop it. */
const SELF_CHECK_MS = 5000;

export interface DaemonEvents {
  log(line: string): void;
  broken(project: ListedProject, error: string): void;
}

/** Watches the projects of the list until it is stopped. */
export class Daemon {
  readonly #events: DaemonEvents;
  readonly #startedAt = Date.now();
  /** The supervisor of each project, by folder. */
  readonly #supervisors = new Map<string, WatchSupervisor>();
  readonly #stopping = new AbortController();
  /** The latest reconciliation. Each one waits for the one before. */
  #reconciled: Promise<void> = Promise.resolve();

  constructor(events: DaemonEvents) {
    this.#events = events;
  }

  /** Serves until it is stopped, and resolves when all of its processes have ended. */
  async serve(interruption: AbortSignal): Promise<void> {
    const server = net.createServer((socket) => this.#answer(socket));
    const address = daemonAddress();
    const isSocket = process.platform !== 'win32';
    await withLock('daemon', async () => {
      const other = await askDaemon('status');
      if (other) throw new UsageError(`The daemon is running already, as process ${other.pid}.`);
      // A daemon that was killed has left its socket behind.
      if (isSocket) fs.rmSync(address, { force: true });
      await once(server.listen(address), 'listening');
      if (isSocket) fs.chmodSync(address, 0o600);
    });
    const stop = (): void => this.#stopping.abort();
    const selfCheck = setInterval(() => isSocket && !fs.existsSync(address) && stop(), SELF_CHECK_MS);
    interruption.addEventListener('abort', stop);
    this.#events.log(`Started as process ${process.pid}.`);
    void this.#reconcile();
    if (!interruption.aborted && !this.#stopping.signal.aborted) await once(this.#stopping.signal, 'abort');
    stop();
    clearInterval(selfCheck);
    await this.#reconcile();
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
      if (request !== 'status') await this.#reconcile();
      const projects = [...this.#supervisors.keys()];
      const reply: Reply = { version: 1, pid: process.pid, startedAt: this.#startedAt, projects };
      // The connection that asked for the stop ends with the process, so its client knows when that is gone.
      return socket[request === 'stop' ? 'write' : 'end'](JSON.stringify(reply));
    });
  }

  /** Starts and stops supervisors to match the list. A list that can't be read leaves them as they are. */
  #reconcile(): Promise<void> {
    const { log, broken } = this.#events;
    const work = async (): Promise<void> => {
      const wanted = this.#stopping.signal.aborted ? [] : readProjects().filter(({ paused }) => !paused);
      const texts = new Set(wanted.map((project) => JSON.stringify(project)));
      const outdated = [...this.#supervisors.values()].filter(({ project }) => !texts.has(JSON.stringify(project)));
      await Promise.all(outdated.map((supervisor) => supervisor.stop()));
      for (const { project } of outdated) this.#supervisors.delete(project.path);
      for (const project of wanted) {
        if (this.#supervisors.has(project.path)) continue;
        log(`Watching ${project.name} in ${project.path}.`);
        this.#supervisors.set(project.path, new WatchSupervisor(project, (error) => broken(project, error)));
      }
    };
    this.#reconciled = this.#reconciled.then(work).catch((error) => log(messageOf(error)));
    return this.#reconciled;
  }
}
