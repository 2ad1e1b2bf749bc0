// The requirement kinds `node`, `os` and `env`, which a process can answer about itself.
import { variableIn } from '../../core/command.js';
import type { Requirement } from '../../core/requirement.js';
import { suggest } from '../../core/suggest.js';
import { UsageError } from '../../core/usage-error.js';
import type { KindHandler } from './kind.js';
import { checkRange, inRange } from './version.js';

const PLATFORMS = ['linux', 'darwin', 'win32', 'freebsd', 'openbsd', 'netbsd', 'sunos', 'aix', 'android'];
const ALIASES = new Map([
  ['windows', 'win32'],
  ['macos', 'darwin'],
]);

/** The whole text of a requirement. These kinds take no separate range, and their subject may hold spaces. */
const textOf = ({ subject, range }: Requirement): string => (range === undefined ? subject : `${subject} ${range}`);

function platformsOf(requirement: Requirement): string[] {
  const names = textOf(requirement).match(/[^\s,|]+/g) ?? [''];
  return names.map((name) => ALIASES.get(name.toLowerCase()) ?? name.toLowerCase());
}

export const nodeKind: KindHandler = {
  check: (requirement) => checkRange(textOf(requirement)),
  find(requirement) {
    const { node } = process.versions;
    return { present: inRange(node, textOf(requirement)), found: `found ${node}` };
  },
};

export const osKind: KindHandler = {
  check(requirement) {
    const unknown = platformsOf(requirement).find((name) => !PLATFORMS.includes(name));
    if (unknown === undefined) return;
    throw new UsageError(`"${unknown}" is not an operating system.`, { hint: suggest(unknown, PLATFORMS) });
  },
  find: (requirement) => ({
    present: platformsOf(requirement).includes(process.platform),
    found: `found ${process.platform}`,
  }),
};

export const envKind: KindHandler = {
  check(requirement) {
    if (/^[^\s=,]+(?:=\S+)?$/.test(textOf(requirement))) return;
    throw new UsageError(`"${textOf(requirement)}" is not the name of a variable.`, {
      hint: 'Write one NAME or NAME=value, and put " -- " before a message.',
    });
  },
  // A value may be a secret, so no report shows it.
  find({ subject }, { env }) {
    const [name = '', wanted] = subject.split(/=(.*)/);
    const value = variableIn(env, name);
    if (!value) return { present: false, found: value === undefined ? 'not set' : 'empty' };
    const present = wanted === undefined || value === wanted;
    return { present, found: present ? 'set' : 'set to another value' };
  },
};
