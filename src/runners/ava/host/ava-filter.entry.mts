// Loads in AVA's worker. AVA selects tests only by wildcards, so this skips those that a regular expression doesn't match.
import { importFromAva } from './library.js';

interface Runner {
  readonly tasks: Record<'serial' | 'concurrent', { title: string; metadata: object }[]>;
  start(): unknown;
}

export default async function selectTests(folder: string, filter: string): Promise<void> {
  const { prototype } = (await importFromAva<{ default: { prototype: Runner } }>(folder, 'runner')).default;
  const { start } = prototype;
  prototype.start = function (this: Runner) {
    for (const task of [...this.tasks.serial, ...this.tasks.concurrent]) {
      if (!RegExp(filter).test(task.title)) task.metadata = { ...task.metadata, skipped: true };
    }
    return start.call(this);
  };
}
