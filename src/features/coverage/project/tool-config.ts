import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { readJsonObject, readManifest } from '../../../config/json-file.js';
import { projectPath } from '../../../core/paths.js';
import { UsageError } from '../../../core/usage-error.js';
import type { Thresholds } from '../config.js';

export interface C8Config {
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  readonly extension?: readonly string[];
  readonly src?: readonly string[];
  readonly all: boolean;
  readonly perFile: boolean;
  readonly skipFull: boolean;
  readonly excludeNodeModules: boolean;
  readonly thresholds: Thresholds;
  readonly watermarks?: object;
}

type Fields = Record<string, unknown>;

const HINT = 'Mend it, or use --coverage-driver=ast, which reads no c8 config.';
/** c8's threshold for lines where `check-coverage` names none. */
const DEFAULT_LINES = 90;

/** A config's fields with their keys in camelCase, laid over those of the configs that it extends. */
function flatten(fields: Fields, file: string, root: string, seen: readonly string[] = []): Fields {
  const camelCase = (key: string): string => key.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  const own = Object.fromEntries(Object.entries(fields).map(([key, value]) => [camelCase(key), value]));
  const bases = [own.extends ?? []].flat().map((base) => {
    const fail = (cause: string) =>
      new UsageError(`${projectPath(root, file)} extends ${base}, ${cause}.`, { hint: HINT });
    const require = createRequire(file);
    let target = path.resolve(path.dirname(file), String(base));
    try {
      if (!fs.existsSync(target)) target = require.resolve(String(base));
    } catch {
      throw fail('which is not there');
    }
    if (seen.includes(target)) throw fail('which leads in a circle');
    return flatten(/\.c?js$/.test(target) ? require(target) : readJsonObject(target), target, root, [...seen, target]);
  });
  return Object.assign({}, ...bases, own);
}

function interpret(fields: Fields): C8Config {
  const refuse = (key: string, wanted: string): never => {
    throw new UsageError(`"${key}" in the c8 config must be ${wanted}.`, { hint: HINT });
  };
  const list = (key: string): string[] | undefined => {
    if (fields[key] === undefined) return undefined;
    const items = [fields[key]].flat();
    return items.every((item) => typeof item === 'string') ? items : refuse(key, 'text or a list of texts');
  };
  const threshold = (key: keyof Thresholds): number | undefined => {
    if (fields[100] === true) return 100;
    if (fields.checkCoverage !== true) return undefined;
    const value = Number(fields[key] ?? (key === 'lines' ? DEFAULT_LINES : 0));
    return value >= 0 && value <= 100 ? value || undefined : refuse(key, 'a number from 0 to 100');
  };
  return {
    include: list('include'),
    exclude: list('exclude'),
    extension: list('extension'),
    src: list('src'),
    all: fields.all === true,
    perFile: fields.perFile === true,
    skipFull: fields.skipFull === true,
    excludeNodeModules: fields.excludeNodeModules !== false,
    thresholds: {
      statements: threshold('statements'),
      branches: threshold('branches'),
      functions: threshold('functions'),
      lines: threshold('lines'),
    },
    watermarks: typeof fields.watermarks === 'object' ? (fields.watermarks ?? undefined) : undefined,
  };
}

/** The project's c8 config, if it has one. c8 reads nyc's files too, so those count where c8 is in use. */
export function readC8Config(root: string, isChosen: boolean): C8Config | undefined {
  const manifestFile = path.join(root, 'package.json');
  const manifest = readManifest(manifestFile) ?? {};
  const usesC8 = isChosen || [manifest.devDependencies, manifest.dependencies].some((list) => (list as Fields)?.c8);
  const file = ['.c8rc', '.c8rc.json', ...(usesC8 ? ['.nycrc', '.nycrc.json'] : [])]
    .map((name) => path.join(root, name))
    .find((candidate) => fs.existsSync(candidate));
  if (!file && !manifest.c8) return undefined;
  return interpret({
    ...flatten((manifest.c8 ?? {}) as Fields, manifestFile, root),
    ...(file && flatten(readJsonObject(file), file, root)),
  });
}
