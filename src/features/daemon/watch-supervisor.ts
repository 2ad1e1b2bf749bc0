import fs from 'node:fs';
import type { Readable } from 'node:stream';
import { describeExit } from '../../core/command.js';
import { distPath } from '../../core/dist-path.js';
import { STATUS_VARIABLE } from '../../core/watch-status.js';
import { type Group, startGroup } from '../../process/group.js';
import type { ListedProject } from './project-list.js';
import { readStatus, updateStatus } from './status.js';

const [FIRST_RETRY_MS, LAST_RETRY_MS] = [1000, 60_000];
/** How long a stopped watch may take for its run's teardown. */
const STOP_GRACE_MS = 10_000;
const KEPT_CHARACTERS = 2000;

/** Keeps `paralane watch` running for one project, in a process of its own, so that it can harm no other. */
export class WatchSupervisor {
  readonly project: ListedProject;
  readonly #onBroken: (error: string) => void;
  #group: Group | undefined;
  #retry: NodeJS.Timeout | undefined;
  #retryMs = FIRST_RETRY_MS;
  #lastError: string | undefined;
  #isStopped = false;

  /** `onBroken` is called once for each new error. */
  constructor(project: ListedProject, onBroken: (error: string) => void) {
    this.project = project;
    this.#onBroken = onBroken;
    updateStatus(project.path, { state: 'running' });
    this.#start();
  }

  async stop(): Promise<void> {
    const group = this.#group;
    this.#isStopped = true;
    clearTimeout(this.#retry);
    if (!group) return;
    group.signal('SIGTERM');
    const deadline = setTimeout(group.kill, STOP_GRACE_MS);
    await group.exited;
    clearTimeout(deadline);
  }

  #start(): void {
    const { path, args, notify } = this.project;
    if (!fs.existsSync(path)) {
      this.#fail(`The folder ${path} does not exist.`);
      return;
    }
    const startedAt = Date.now();
    const argv = [distPath('../bin/paralane.js'), 'watch', `--notify=${notify}`, ...args];
    const env = { [STATUS_VARIABLE]: path, NO_COLOR: '1', FORCE_COLOR: undefined };
    const command = { program: process.execPath, args: argv, cwd: path, env };
    const group = startGroup(command, { stdio: ['ignore', 'ignore', 'pipe'] });
    this.#group = group;
    const stderr = group.stdio[2] as Readable | undefined;
    let output = '';
    stderr?.setEncoding('utf8').on('data', (text: string) => {
      output = (output + text).slice(-KEPT_CHARACTERS);
    });
    const drained = new Promise((resolve) => stderr?.on('close', resolve) ?? resolve(undefined));
    void group.exited.then(async (exit) => {
      await Promise.race([drained, new Promise((resolve) => setTimeout(resolve, FIRST_RETRY_MS).unref())]);
      if (this.#isStopped) return;
      if ((readStatus(path)?.last?.at ?? 0) > startedAt) [this.#retryMs, this.#lastError] = [FIRST_RETRY_MS, undefined];
      const lastError = output.split(/^paralane: /m).at(-1);
      const cause = exit.code === 2 && lastError?.trim();
      this.#fail(cause || `paralane watch ${describeExit(exit)}. ${output.trim()}`.trim());
    });
  }

  #fail(error: string): void {
    updateStatus(this.project.path, { state: 'broken', error });
    // Errors that differ only in numbers, such as times or process ids, count as the same.
    const errorKey = error.replace(/\d+/g, '');
    if (errorKey !== this.#lastError) this.#onBroken(error);
    this.#lastError = errorKey;
    this.#retry = setTimeout(() => this.#start(), this.#retryMs);
    this.#retryMs = Math.min(2 * this.#retryMs, LAST_RETRY_MS);
  }
}
