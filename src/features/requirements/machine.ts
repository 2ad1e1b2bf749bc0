// The kinds that a process can answer about itself.
import type { Requirement } from '../../core/requirement.js';
import { suggest } from '../../core/suggest.js';
import { UsageError } from '../../core/usage-error.js';
import type { Kind } from './kind.js';
import { checkRange, inRange } from './version.js';

const PLATFORMS = ['linux', 'darwin', 'win32', 'freebsd', 'openbsd', 'netbsd', 'sunos', 'aix', 'android'];
const ALIASES = new Map([
  ['windows', 'win32'],
  ['macos', 'darwin'],
]);

/** These kinds have no range apart from their subject, which may hold spaces. */
const whole = ({ subject, range }: Requirement): string => (range === undefined ? subject : `${subject} ${range}`);

function platformsOf(requirement: Requirement): string[] {
  const names = whole(requirement)
    .toLowerCase()
    .match(/[^\s,|]+/g) ?? [''];
  return names.map((name) => ALIASES.get(name) ?? name);
}

export const nodeKind: Kind = {
  check: (requirement) => checkRange(whole(requirement)),
  find(requirement) {
    const { node } = process.versions;
    return { present: inRange(node, whole(requirement)), found: `found ${node}` };
  },
};

export const osKind: Kind = {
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

export const envKind: Kind = {
  check(requirement) {
    if (/^[^\s=,]+(?:=\S+)?$/.test(whole(requirement))) return;
    throw new UsageError(`"${whole(requirement)}" is not the name of a variable.`, {
      hint: 'Write one NAME or NAME=value, and put " -- " before a message.',
    });
  },
  // A value may be a secret, so no report shows it.
  find({ subject }, { env }) {
    const [name = '', wanted] = subject.split(/=(.*)/);
    const value = env[name];
    if (!value) return { present: false, found: value === undefined ? 'not set' : 'empty' };
    const present = wanted === undefined || value === wanted;
    return { present, found: present ? 'set' : 'set to another value' };
  },
};
