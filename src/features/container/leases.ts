import fs from 'node:fs';
import path from 'node:path';
import { ensureStateFolder, statePath } from '../../storage/state-folder.js';

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** A run's claim on the project's container, so that no other run removes it meanwhile. */
export class Lease {
  /** A folder of this run's own, which the container sees too. */
  readonly folder: string;

  constructor(root: string) {
    ensureStateFolder(root);
    const leases = statePath(root, 'container');
    fs.mkdirSync(leases, { recursive: true });
    this.folder = fs.mkdtempSync(path.join(leases, `${process.pid}-`));
  }

  /** Whether another run holds a lease. Those of runs that were killed are removed. */
  hasOtherHolder(): boolean {
    const parent = path.dirname(this.folder);
    const all = fs.existsSync(parent) ? fs.readdirSync(parent) : [];
    const others = all.filter((name) => name !== path.basename(this.folder));
    const ended = others.filter((name) => !isAlive(Number.parseInt(name, 10)));
    for (const name of ended) fs.rmSync(path.join(parent, name), { recursive: true, force: true });
    return others.length > ended.length;
  }

  release(): void {
    fs.rmSync(this.folder, { recursive: true, force: true });
  }
}
