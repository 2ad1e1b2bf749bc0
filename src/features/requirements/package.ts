import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { declaredPackages } from '../../config/plug-n-play.js';
import { foldersUpFrom } from '../../core/paths.js';
import type { Finding } from '../../core/requirement.js';
import { decodeText } from '../../core/text.js';
import { UsageError } from '../../core/usage-error.js';
import type { KindHandler, RequirementContext } from './kind.js';
import { checkRange, inRange } from './version.js';

interface Installed {
  readonly name: string;
  readonly version: string | undefined;
}

const MOST_NAMED = 3;

function moduleFolders({ folder, env }: RequirementContext): string[] {
  const folders = [...foldersUpFrom(folder)].map((above) => path.join(above, 'node_modules'));
  return [...folders, ...(env.NODE_PATH?.split(path.delimiter).filter(Boolean) ?? [])];
}

/** The manifest is read from disk, because a package's `exports` may hide it. */
function installed(name: string, context: RequirementContext): Installed | undefined {
  const folders = [
    declaredPackages(context.folder)?.get(name) ?? [],
    moduleFolders(context).map((folder) => path.join(folder, name)),
  ].flat();
  const manifest = folders.map((folder) => path.join(folder, 'package.json')).find((file) => fs.existsSync(file));
  if (!manifest) return undefined;
  try {
    const { version } = JSON.parse(decodeText(fs.readFileSync(manifest)));
    return { name, version: typeof version === 'string' ? version : undefined };
  } catch {
    return { name, version: undefined };
  }
}

function namesLike(pattern: string, context: RequirementContext): string[] {
  const entries = (folder: string): string[] => (fs.existsSync(folder) ? fs.readdirSync(folder) : []);
  const names = moduleFolders(context).flatMap((folder) =>
    entries(folder).flatMap((name) =>
      name.startsWith('@') ? entries(path.join(folder, name)).map((inner) => `${name}/${inner}`) : name,
    ),
  );
  names.push(...(declaredPackages(context.folder)?.keys() ?? []));
  const wanted = new RegExp(`^${pattern.replaceAll('.', '\\.').replace(/\*+/g, '[^/]*')}$`);
  return [...new Set(names.filter((name) => wanted.test(name)))];
}

export function findPackage(subject: string, range: string | undefined, context: RequirementContext): Finding {
  if (subject.startsWith('node:')) {
    const { node } = process.versions;
    if (!isBuiltin(subject)) return { present: false, found: `not part of Node ${node}` };
    return { present: inRange(node, range), found: `found in Node ${node}` };
  }
  const isPattern = subject.includes('*');
  const all = (isPattern ? namesLike(subject, context) : [subject]).flatMap((name) => installed(name, context) ?? []);
  if (all.length === 0) return { present: false, found: 'not installed' };
  const fitting = all.filter(({ version }) => inRange(version, range));
  const shown = (fitting.length > 0 ? fitting : all).map(
    ({ name, version = 'with no version' }) => `${isPattern ? `${name} ` : ''}${version}`,
  );
  const more = shown.length > MOST_NAMED ? ` and ${shown.length - MOST_NAMED} more` : '';
  return { present: fitting.length > 0, found: `found ${shown.slice(0, MOST_NAMED).join(', ')}${more}` };
}

export const packageKind: KindHandler = {
  check({ subject, range }) {
    if (!/^(?:node:[\w/]+|(?:@[\w*][\w.*-]*\/)?[\w*][\w.*-]*)$/.test(subject)) {
      throw new UsageError(`"${subject}" is not the name of a package.`, {
        hint: 'Write a name such as pg or @aws-sdk/*, and then a space before any range.',
      });
    }
    checkRange(range);
  },
  find: ({ subject, range }, context) => findPackage(subject, range, context),
};
