import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { readJsonObject } from '../../config/json-file.js';
import { describeExit, type Env } from '../../core/command.js';
import { distPath } from '../../core/dist-path.js';
import { foldersUpFrom } from '../../core/paths.js';
import { decodeText } from '../../core/text.js';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { isRecord } from '../../storage/shape.js';
import type { InstalledPackage } from '../installed.js';
import type { AdapterContext } from '../runner.js';

type Fields = Readonly<Record<string, unknown>>;

const NAMES = ['cjs', 'js', 'mjs', 'yaml', 'yml', 'jsonc', 'json'].map((extension) => `.mocharc.${extension}`);
const STRING_OR_COMMENT = /("(?:\\.|[^"\\])*")|\/\/.*|\/\*[\s\S]*?\*\//g;

export const isModule = (file: string): boolean => /\.[cm]?js$/.test(file);

function nearest(names: readonly string[], from: string): string | undefined {
  const files = [...foldersUpFrom(from)].flatMap((folder) => names.map((name) => path.join(folder, name)));
  return files.find((file) => fs.existsSync(file));
}

/** Finds Mocha's config or package.json. `given` is the value of `--config` or `--package`: a path, or `false`. */
export function locate(kind: 'config' | 'package', given: unknown, root: string): string | undefined {
  if (given === false) return undefined;
  if (typeof given !== 'string') return nearest(kind === 'config' ? NAMES : ['package.json'], root);
  const file = path.resolve(root, given);
  if (fs.existsSync(file)) return file;
  throw new UsageError(`Mocha's --${kind} names ${given}, which does not exist.`, {
    hint: 'Give its path from the project root.',
  });
}

/** The config that `extends` names: a path from the project root, or a package. */
export function locateBase(name: string, root: string): string {
  try {
    return createRequire(path.join(root, 'package.json')).resolve(
      fs.existsSync(path.resolve(root, name)) ? path.resolve(root, name) : name,
    );
  } catch (cause) {
    throw new UsageError(`Mocha's config extends ${name}, which was not found.`, {
      hint: 'Install it, or mend the path.',
      cause,
    });
  }
}

export function readManifestKey(file: string): Fields {
  const { mocha } = readJsonObject(file);
  return isRecord(mocha) ? mocha : {};
}

/** Evaluates a config module in a process of its own, since it may do anything as it loads. */
async function evaluate(file: string, env: Env, { capture, config, scratchDir }: AdapterContext): Promise<unknown> {
  const answer = path.join(fs.mkdtempSync(path.join(scratchDir, 'mocha-')), 'config.json');
  const args = [distPath('host/mocha-config.cjs'), file, answer];
  const ended = await capture({ program: process.execPath, args, cwd: config.root, env }, { timeoutMs: 60_000 });
  if (!fs.existsSync(answer)) throw new Error(`it ${describeExit(ended)} as it loaded`);
  const { value, error } = JSON.parse(fs.readFileSync(answer, 'utf8')) as { value?: unknown; error?: string };
  if (error !== undefined) throw new Error(error);
  return value;
}

function parse(file: string, mocha: InstalledPackage): unknown {
  const text = decodeText(fs.readFileSync(file));
  if (!/\.ya?ml$/i.test(file)) return JSON.parse(text.replace(STRING_OR_COMMENT, (_, string) => string ?? ' '));
  const yaml = createRequire(path.join(mocha.folder, 'package.json'))('js-yaml') as { load(text: string): unknown };
  return /^\s*[^#\s]/m.test(text) ? yaml.load(text) : {};
}

export async function readConfigFile(
  file: string,
  mocha: InstalledPackage,
  env: Env,
  context: AdapterContext,
): Promise<Fields> {
  try {
    const value = (isModule(file) ? await evaluate(file, env, context) : parse(file, mocha)) ?? {};
    if (isRecord(value)) return value;
    throw new Error('it holds no object of options');
  } catch (cause) {
    throw new UsageError(`Mocha's config ${file} can't be read: ${messageOf(cause).split('\n')[0]}`, {
      hint: 'Mend it, or leave it out with: paralane -- --no-config',
      cause,
    });
  }
}
