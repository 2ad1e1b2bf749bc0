import path from 'node:path';
import { distPath } from '../../core/dist-path.js';
import { UsageError } from '../../core/usage-error.js';
import { captureSync } from '../../process/capture-sync.js';
import { type ExportLookup, hasMember } from './export.js';
import type { KindHandler, RequirementContext } from './kind.js';
import { findPackage } from './package.js';
import { checkRange } from './version.js';

/** Splits `module#Export` at the last `#`, since a module of the `imports` field begins with one. */
function split(subject: string): { module?: string; name: string } {
  const at = subject.lastIndexOf('#');
  return at < 0 ? { name: subject } : { module: subject.slice(0, at), name: subject.slice(at + 1) };
}

const packageOf = (module = ''): string | undefined => /^(?:node:.*|(?:@[^/]+\/)?\w[^/]*)/.exec(module)?.[0];

function probe(module: string, name: string, { folder, root, env }: RequirementContext): ExportLookup {
  const args = [distPath('features/class-probe.cjs'), path.join(folder, 'test.cjs'), module, name];
  const answer = /\0(\{[^\0]*\})\0/.exec(captureSync({ program: process.execPath, args, cwd: root, env }) ?? '')?.[1];
  return answer ? JSON.parse(answer) : { exists: false, loadError: 'it ends its process, or never finishes loading' };
}

export const classKind: KindHandler = {
  check({ subject, range }) {
    const { module, name } = split(subject);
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
  find({ subject, range }, context) {
    const { module, name } = split(subject);
    if (module === undefined) {
      const present = hasMember(globalThis, name);
      return { present, found: `${present ? 'a' : 'no such'} global in Node ${process.versions.node}` };
    }
    const owner = packageOf(module);
    const version = owner === undefined ? undefined : findPackage(owner, range, context);
    const isInstalled = version?.found.startsWith('found') === true;
    const { exists, loadError } = probe(module, name, context);
    if (loadError?.startsWith('Cannot find') && version && !isInstalled) return version;
    const found = isInstalled ? version.found : 'found the module';
    if (loadError)
      return { present: false, found: `${isInstalled ? `${found}, which ` : ''}can't be loaded: ${loadError}` };
    if (!exists) return { present: false, found: `${found}, which has no ${name}` };
    return { present: range === undefined || version?.present === true, found };
  },
};
