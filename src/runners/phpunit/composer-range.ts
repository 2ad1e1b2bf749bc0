import semver from 'semver';
import { UsageError } from '../../core/usage-error.js';

const VERSION = /^v?(\d+)(?:\.(\d+))?(?:\.(\d+))?/;

/** Rewrites one comparison of a Composer constraint, where npm's semver would read the same text differently. */
function toNpm(part: string): string {
  const [, operator = '', major, minor, patch] = /^(~|>=?|<=?|==?)?v?(\d+)(?:\.(\d+))?(?:\.(\d+))?$/.exec(part) ?? [];
  if (major === undefined) return part;
  const full = `${major}.${minor ?? 0}.${patch ?? 0}`;
  if (operator === '~') return patch === undefined ? `>=${full} <${Number(major) + 1}.0.0` : part;
  // A bare 8.2 is any 8.2, as it is in a pragma for JavaScript.
  return operator === '' ? part : `${operator.replace('==', '=')}${full}`;
}

function holds(version: string, part: string, range: string): boolean {
  const isNegated = /^(!=|<>)/.test(part);
  const comparison = toNpm(isNegated ? `=${part.slice(2)}` : part);
  const hint = 'Write it as for Composer, such as ^6.4 || ^7.';
  if (!part || !semver.validRange(comparison)) throw new UsageError(`"${range}" is no version constraint.`, { hint });
  return semver.satisfies(version, comparison) !== isNegated;
}

/** Whether a version is in a Composer constraint. It throws for a constraint that it can't read, also with no version. */
export function satisfies(version: string | undefined, range: string): boolean {
  if (range.startsWith('dev-') || range.endsWith('-dev')) return version === range;
  const [, major, minor = '0', patch = '0'] = VERSION.exec(version ?? '') ?? [];
  const plain = `${Number(major ?? 0)}.${Number(minor)}.${Number(patch)}`;
  const alternatives = range
    .replace(/@\w+/g, '')
    .replace(/([<>=~^])\s+/g, '$1')
    .split(/\s*\|\|?\s*/)
    .map((all) => (all.includes(' - ') ? [all] : all.split(/\s*,\s*|\s+/)).map((part) => holds(plain, part, range)));
  // A branch such as dev-main has no number, so only `*` takes it.
  return major === undefined ? version !== undefined && range === '*' : alternatives.some((all) => all.every(Boolean));
}
