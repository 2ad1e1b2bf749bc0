import fs from 'node:fs';
import path from 'node:path';
import type { Finding, Requirement, RequirementFinder } from '../../core/requirement.js';
import { decodeText } from '../../core/text.js';
import { messageOf, UsageError } from '../../core/usage-error.js';
import type { Php } from './php.js';

interface ComposerPackage {
  readonly name: string;
  readonly version: string;
  readonly replace?: Readonly<Record<string, string>>;
  readonly provide?: Readonly<Record<string, string>>;
  readonly extra?: { readonly 'branch-alias'?: Readonly<Record<string, string>> };
}

interface Symbols {
  readonly classes: readonly string[];
  readonly platform: Readonly<Record<string, string>>;
}

const PLATFORM = /^(php$|ext-)/i;

/** Versions by lower-case name. A package that another replaces or provides is there too, as symfony/yaml is with symfony/symfony. */
function installedPackages(vendor: string): [string, string][] {
  const file = path.join(vendor, 'composer/installed.json');
  if (!fs.existsSync(file)) return [];
  try {
    const installed = JSON.parse(decodeText(fs.readFileSync(file)));
    // Composer 1 wrote the bare list.
    const packages: ComposerPackage[] = installed.packages ?? installed;
    return packages.flatMap(({ name, version, replace, provide, extra }) => {
      const own = extra?.['branch-alias']?.[version] ?? version;
      const entries = Object.entries({ ...provide, ...replace, [name]: own });
      return entries.map(([key, range]): [string, string] => [
        key.toLowerCase(),
        range === 'self.version' ? own : range,
      ]);
    });
  } catch (error) {
    throw new UsageError(`${file} can't be read: ${messageOf(error)}.`, { hint: 'Run: composer install' });
  }
}

async function findPackage({ subject, range }: Requirement, versions: Map<string, string>): Promise<Finding> {
  const pattern = new RegExp(`^${subject.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`, 'i');
  const matches = [...versions].filter(([name]) => pattern.test(name));
  const { satisfies } = await import('./composer-range.js');
  // A constraint that can't be read is an error even where the package is missing.
  if (range) satisfies(undefined, range);
  const fitting = matches.find(([, version]) => !range || satisfies(version, range));
  const [name, version] = fitting ?? matches[0] ?? [];
  if (!name) return { present: false, found: 'not installed' };
  const found = ['found', subject.includes('*') && name, version].filter(Boolean).join(' ');
  return { present: Boolean(fitting), found };
}

/** Answers requirements on Composer's packages, `php` and `ext-…`, and on classes, for which it includes `loaders`. */
export function phpRequirements(
  php: Php,
  entry: string,
  vendor: string,
  loaders: readonly string[],
): RequirementFinder {
  return {
    kinds: ['package', 'class'],
    async find(requirements) {
      const classes = requirements.filter(({ kind }) => kind === 'class').map(({ subject }) => subject);
      const needsPhp = classes.length > 0 || requirements.some(({ subject }) => PLATFORM.test(subject));
      const symbols: Symbols = needsPhp
        ? await php.query("PHP's classes can't be looked up", { topic: 'symbols', entry, loaders, classes })
        : { classes: [], platform: {} };
      const versions = new Map([...installedPackages(vendor), ...Object.entries(symbols.platform)]);
      const findClass = (present: boolean): Finding => ({ present, found: present ? 'found' : 'not found' });
      return Promise.all(
        requirements.map((one) =>
          one.kind === 'class' ? findClass(symbols.classes.includes(one.subject)) : findPackage(one, versions),
        ),
      );
    },
  };
}
