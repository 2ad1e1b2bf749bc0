import type { Readable, Writable } from 'node:stream';
import type { Capture } from '../core/command.js';
import { formatDuration } from '../core/text.js';
import { startGroup } from './group.js';

const DEFAULT_TIMEOUT_MS = 120_000;
/** How long the pipes are read after the exit: a detached descendant can hold them open for ever. */
const DRAIN_MS = 1000;

export const capture: Capture = async (command, { input, timeoutMs = DEFAULT_TIMEOUT_MS } = {}) => {
  const group = startGroup(command, { stdio: [input === undefined ? 'ignore' : 'pipe', 'pipe', 'pipe'] });
  const [stdin, ...outputs] = group.stdio as [Writable | null, Readable?, Readable?];
  stdin?.end(input);
  const texts = outputs.slice(0, 2).map(async (stream) => {
    const chunks: Buffer[] = [];
    await new Promise((resolve) => stream?.on('data', (chunk: Buffer) => chunks.push(chunk)).on('close', resolve));
    return Buffer.concat(chunks).toString();
  });

  const { timedOut, ...exit } = await group.wait(timeoutMs);
  const overdue = timedOut ? `\n${command.program} did not end within ${formatDuration(timeoutMs)}.` : '';
  const drain = setTimeout(() => {
    // After one more turn of the loop, so that whatever is already in the pipes is read.
    setImmediate(() => outputs.map((stream) => stream?.destroy()));
  }, DRAIN_MS);
  const [stdout = '', stderr = ''] = await Promise.all(texts);
  clearTimeout(drain);
  return { ...exit, stdout, stderr: stderr + overdue };
};
