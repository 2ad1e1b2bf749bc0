// The options of c8 and nyc, from their config files and their command lines. Keys are in camelCase.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { dependsOn, readJsonObject, readManifest } from '../../../config/json-file.js';
import { foldersUpFrom, isInside, projectPath } from '../../../core/paths.js';
import { messageOf, UsageError } from '../../../core/usage-error.js';
import { findPackage } from '../../../runners/installed.js';

export type Tool = 'c8' | 'nyc';
export type Fields = Readonly<Record<string, unknown>>;

const FILES = {
  c8: ['.c8rc', '.c8rc.json', '.nycrc', '.nycrc.json'],
  nyc: ['.nycrc', '.nycrc.json', '.nycrc.yml', '.nycrc.yaml', 'nyc.config.js', 'nyc.config.cjs', 'nyc.config.mjs'],
};

const SHARED_ALIASES = { r: 'reporter', n: 'include', x: 'exclude', e: 'extension' };
const ALIASES: Readonly<Record<Tool, Readonly<Record<string, string>>>> = {
  c8: { ...SHARED_ALIASES, o: 'reportDir', reportsDir: 'reportDir', a: 'excludeAfterRemap', c: 'config' },
  nyc: { ...SHARED_ALIASES, a: 'all', s: 'silent', nycrcPath: 'config' },
};

function keyOf(name: string, tool: Tool): string {
  const key = name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  return ALIASES[tool][key] ?? key;
}

const withKeys = (fields: Fields, tool: Tool): Fields =>
  Object.fromEntries(Object.entries(fields).map(([name, value]) => [keyOf(name, tool), value]));

/** Reads a tool's own arguments as yargs does. An option that is given twice becomes a list. */
export function parseToolArgs(tool: Tool, args: readonly string[]): Fields {
  const fields: Record<string, unknown> = {};
  args.forEach((arg, index) => {
    const [, no, name, attached] = /^--?(no-)?([^-=][^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
    if (name === undefined) return;
    const next = args[index + 1];
    const text = no ? 'false' : (attached ?? (next === undefined || next.startsWith('-') ? 'true' : next));
    const [key, value] = [keyOf(name, tool), /^(?:true|false)$/.test(text) ? text === 'true' : text];
    fields[key] = key in fields && typeof value === 'string' ? [fields[key], value].flat() : value;
  });
  return fields;
}

/** A config's fields, laid over those of the configs that it extends. */
function flatten(fields: Fields, file: string, tool: Tool, seen: readonly string[] = []): Fields {
  const bases = [fields.extends ?? []].flat().map((base) => {
    const fail = (cause: string) =>
      new UsageError(`${projectPath('.', file)} extends ${base}, ${cause}.`, { hint: `Mend the ${tool} config.` });
    const require = createRequire(file);
    let target = path.resolve(path.dirname(file), String(base));
    try {
      if (!fs.existsSync(target)) target = require.resolve(String(base));
    } catch {
      throw fail('which is not there');
    }
    if (seen.includes(target)) throw fail('which leads in a circle');
    return flatten(/\.c?js$/.test(target) ? require(target) : readJsonObject(target), target, tool, [...seen, target]);
  });
  return Object.assign({}, ...bases, withKeys(fields, tool));
}

/** Both tools take the nearest config file at or above their folder. */
function findFile(names: readonly string[], folder: string, top?: string): string | undefined {
  const folders = [...foldersUpFrom(folder)].filter((each) => top === undefined || isInside(top, each));
  return folders.flatMap((each) => names.map((name) => path.resolve(each, name))).find((file) => fs.existsSync(file));
}

/** The tool that a folder has a config for, up to `root`. c8 reads nyc's files too, so those are c8's where it is in use. */
export function configuredTool(folder: string, root: string, prefersC8: boolean): Tool | undefined {
  const manifest = readManifest(path.join(folder, 'package.json')) ?? {};
  const c8Files = FILES.c8.slice(0, prefersC8 || dependsOn(manifest, 'c8') ? undefined : 2);
  if (manifest.c8 || findFile(c8Files, folder, root)) return 'c8';
  return (manifest.nyc || findFile(FILES.nyc, folder, root)) && findPackage('nyc', folder) ? 'nyc' : undefined;
}

/** `named` is the file that the command line names. `nyc` is that package's folder, whose loader knows YAML and modules. */
export async function readToolConfig(tool: Tool, folder: string, named?: string, nyc?: string): Promise<Fields> {
  const file = findFile(named ? [named] : FILES[tool], folder);
  const hint = `Mend the ${tool} config.`;
  if (named && !file) throw new UsageError(`The ${tool} config ${named} is not there.`, { hint });
  const loader = nyc && findPackage('@istanbuljs/load-nyc-config', nyc);
  if (loader) {
    type Loader = { loadNycConfig(options: { cwd: string; nycrcPath?: string }): Promise<Fields> };
    const { loadNycConfig } = createRequire(import.meta.url)(loader.folder) as Loader;
    try {
      return withKeys(await loadNycConfig({ cwd: folder, nycrcPath: named }), tool);
    } catch (cause) {
      // The JSON reader below knows more encodings, and says where a fault is.
      const isJson = /(?:rc|\.json)$/.test(file ?? '.json');
      if (!isJson) throw new UsageError(`${file} can't be read: ${messageOf(cause).split('\n')[0]}`, { hint, cause });
    }
  }
  const manifestFile = path.join(folder, 'package.json');
  const inManifest = flatten(Object(readManifest(manifestFile)?.[tool]), manifestFile, tool);
  return { ...inManifest, ...(file && flatten(readJsonObject(file), file, tool)) };
}
