// The log to which all Mocha processes append, and the checks that need the entries of all of them.
import fs from 'node:fs';
import { commandLine, plural } from '../../core/text.js';
import { UsageError } from '../../core/usage-error.js';
import type { RunLogEntry } from './protocol.js';

export function readRunLog(file: string): RunLogEntry[] {
  const lines = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n').slice(0, -1) : [];
  return lines.map((line) => JSON.parse(line) as RunLogEntry);
}

/** Whether the process that held the global fixtures died before their teardown. */
export function isLeftSetUp(entries: readonly RunLogEntry[]): boolean {
  return entries.findLast((entry) => entry.type === 'fixtures')?.state === 'set-up';
}

export function checkSetup(entries: readonly RunLogEntry[]): void {
  const failed = entries.find((entry) => entry.type === 'failed-setup');
  if (failed) throw new UsageError(failed.message, { hint: failed.hint });
}

export function checkRootHooks(entries: readonly RunLogEntry[]): void {
  const tries = entries.filter((entry) => entry.type === 'file');
  const withTests = [...new Map(tries.map((entry) => [entry.id, entry])).values()].filter(({ tests }) => tests > 0);
  for (const [hook, origin] of new Map(tries.flatMap(({ hooks }) => Object.entries(hooks)))) {
    const missed = withTests.filter(({ hooks }) => !Object.hasOwn(hooks, hook));
    if (missed.length === 0) continue;
    const remedy = commandLine(['paralane', '--', `--file=${origin}`]);
    throw new UsageError(
      `${origin} adds a root hook that its text doesn't show, so ${plural(missed.length, 'file')} ran without it.`,
      { hint: `Have every process load it, with "file" in Mocha's config or with: ${remedy}` },
    );
  }
}
