import { UsageError } from '../../core/usage-error.js';
import { Collector } from './collector.js';
import type { Reply, Task } from './thread.js';

let collector: Collector | undefined;

export default async function perform(task: Task): Promise<Reply> {
  if ('settings' in task) {
    collector = new Collector(task.settings);
    return {};
  }
  // The pool replaces a thread that has died, and the new one must not pass for a run with less coverage.
  if (!collector) throw new Error('The thread that merges coverage has died.');
  try {
    return { value: await Reflect.apply(collector[task.method], collector, task.args) };
  } catch (error) {
    if (error instanceof UsageError) return { refusal: { message: error.message, hint: error.hint } };
    throw error;
  }
}
