import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from '../../core/usage-error.js';

/** What host/SymfonyBridge.php saves for a file, or for the bootstrap. The numbers are by the bridge's groups. */
interface Deprecations {
  readonly counts: Readonly<Record<string, number>>;
  readonly limits: Readonly<Record<string, number>>;
  readonly messages: readonly string[];
}

const MAX_MESSAGES = 5;

/**
 * Adds up the deprecations of all files, and throws if they pass a limit of Symfony's bridge.
 * Returns whether any count toward a limit at all.
 */
export function checkDeprecationLimits(folder: string): boolean {
  const saved = fs.readdirSync(folder).map((name): Deprecations => {
    return JSON.parse(fs.readFileSync(path.join(folder, name), 'utf8'));
  });
  const counts = saved.flatMap(({ counts }) => Object.entries(counts));
  const limits = Object.entries(saved[0]?.limits ?? {});
  for (const [group, limit] of limits) {
    const count = counts.reduce((sum, [name, count]) => (group === 'total' || name === group ? sum + count : sum), 0);
    if (count <= limit) continue;
    const messages = [...new Set(saved.flatMap(({ messages }) => messages))].slice(0, MAX_MESSAGES).join(' · ');
    throw new UsageError(`Symfony's bridge allows max[${group}]=${limit}, and the run has ${count}: ${messages}`);
  }
  return limits.length > 0;
}
