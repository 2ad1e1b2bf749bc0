import fs from 'node:fs';
import path from 'node:path';
import type { Command } from '../core/command.js';
import { messageOf, UsageError } from '../core/usage-error.js';
import { type Group, type GroupOptions, startGroup } from './group.js';
import { IS_WINDOWS, markerName } from './kill.js';
import { hold, release, scratchFolder } from './watchdog.js';

/** The processes and scratch files of one run. Closing it leaves none of either. */
export class Scope {
  readonly token = `${process.pid}x${Math.random().toString(36).slice(2, 10)}`;
  readonly scratchDir = scratchFolder(this.token);
  readonly #groups = new Set<Group>();
  #names = 0;

  constructor() {
    try {
      fs.mkdirSync(this.scratchDir, { mode: 0o700 });
    } catch (error) {
      throw new UsageError(`The temporary folder can't be written: ${messageOf(error)}.`, {
        hint: `Set ${IS_WINDOWS ? 'TEMP' : 'TMPDIR'} to a folder that can.`,
      });
    }
    hold(`run:${this.token}`);
  }

  /** A unique path prefix in the scratch folder. */
  scratchPath(): string {
    return path.join(this.scratchDir, `p${++this.#names}_`);
  }

  start(command: Command, options: GroupOptions): Group {
    const group = startGroup({ ...command, env: { ...command.env, [markerName(this.token)]: '1' } }, options);
    this.#groups.add(group);
    if (!options.lingers) void group.exited.then(() => this.#groups.delete(group));
    return group;
  }

  async close(): Promise<void> {
    const groups = [...this.#groups];
    for (const group of groups) group.kill();
    await Promise.all(groups.map((group) => group.exited));
    release(`run:${this.token}`);
  }
}
