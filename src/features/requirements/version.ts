import { createRequire } from 'node:module';
import { UsageError } from '../../core/usage-error.js';

type Semver = typeof import('semver');

const OPTIONS = { includePrerelease: true };
const load = (name: string): unknown => createRequire(import.meta.url)(`semver/${name}`);

export function checkRange(range: string | undefined): void {
  if (range === undefined || (load('ranges/valid') as Semver['validRange'])(range) !== null) return;
  throw new UsageError(`"${range}" is not a version range.`, {
    hint: 'Write a range such as ^8.11 or >=20 <24, and put " -- " before a message.',
  });
}

export function inRange(version: string | undefined, range: string | undefined): boolean {
  if (range === undefined) return true;
  return version !== undefined && (load('functions/satisfies') as Semver['satisfies'])(version, range, OPTIONS);
}
