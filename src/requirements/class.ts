import { createRequire } from 'node:module';
import path from 'node:path';
import type { Finding, Requirement } from '../core/requirement.js';
import { messageOf, UsageError } from '../core/usage-error.js';
import type { Asker, Kind } from './kind.js';
import { findPackage } from './package.js';
import { checkRange } from './version.js';

/** The last `#` divides, since a module of the `imports` field begins with one. */
export function splitClass(subject: string): { module?: string; name: string } {
  const at = subject.lastIndexOf('#');
  return at < 0 ? { name: subject } : { module: subject.slice(0, at), name: subject.slice(at + 1) };
}

const packageOf = (module = ''): string | undefined => /^(?:node:.*|(?:@[^/]+\/)?\w[^/]*)/.exec(module)?.[0];

function holds(owner: unknown, name: string): boolean {
  const member = (value: unknown, key: string): unknown => (value as Record<string, unknown> | undefined)?.[key];
  return name.split('.').reduce(member, owner) !== undefined;
}

export function findExport(exported: unknown, { subject, range }: Requirement, asker: Asker): Finding {
  const { module, name } = splitClass(subject);
  const owner = packageOf(module);
  const version = owner === undefined ? undefined : findPackage(owner, range, asker);
  const found = version?.found.startsWith('found') ? version.found : 'found the module';
  if (!holds(exported, name) && !holds(exported, `default.${name}`)) {
    return { present: false, found: `${found}, which has no ${name}` };
  }
  return { present: range === undefined || version?.present === true, found };
}

export function unloadable(error: unknown): Finding {
  return { present: false, found: `can't be loaded: ${messageOf(error).split('\n')[0]}` };
}

export const classKind: Kind = {
  example: 'pg#Pool',
  check({ subject, range }) {
    const { module, name } = splitClass(subject);
    if (module === '' || !/^[\p{ID_Continue}$]+(?:\.[\p{ID_Continue}$]+)*$/u.test(name)) {
      throw new UsageError(`"${subject}" is not the name of a class.`, {
        hint: 'Write module#Export, as in pg#Pool, or the name of a global.',
      });
    }
    if (range !== undefined && !packageOf(module)) {
      throw new UsageError(`${subject} has no version to compare with "${range}".`, {
        hint: 'Only the class of a package takes a range. Put " -- " before a message.',
      });
    }
    checkRange(range);
  },
  find(requirement, asker) {
    const { module, name } = splitClass(requirement.subject);
    if (module === undefined) {
      const present = holds(globalThis, name);
      return { present, found: `${present ? 'a' : 'no'} global in Node ${process.versions.node}` };
    }
    try {
      return findExport(createRequire(path.join(asker.folder, 'test.js'))(module), requirement, asker);
    } catch (error) {
      return unloadable(error);
    }
  },
};
