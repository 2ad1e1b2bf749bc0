import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf, UsageError } from '../core/usage-error.js';
import { isRecord } from '../storage/shape.js';
import { importDefault } from './import-default.js';
import { readJsonObject, readText } from './json-file.js';
import { readValue, type Value } from './values.js';

function checkEncoding(file: string, isModule: boolean): void {
  const text = readText(file);
  const line = text.split('\n').findIndex((each) => each.includes('\ufffd')) + 1;
  const hint = 'Save it as UTF-8.';
  if (line > 0) throw new UsageError(`${file}:${line} holds a character in an unknown encoding.`, { hint });
  if (isModule && fs.readFileSync(file).subarray(0, 4).includes(0)) {
    throw new UsageError(`${file} is in UTF-16, which Node can't load.`, { hint });
  }
}

async function importConfig(file: string): Promise<unknown> {
  let exported: unknown;
  try {
    // Watch mode loads an edited config again, past both module caches.
    delete createRequire(file).cache[fs.realpathSync(file)];
    exported = await importDefault(`${pathToFileURL(file).href}?${fs.statSync(file).mtimeMs}`);
  } catch (cause) {
    const [reason] = messageOf(cause).split('\n');
    throw new UsageError(`${file} can't be loaded: ${reason}`, {
      hint: `See the whole error with: node ${file}`,
      cause,
    });
  }
  if (isRecord(exported)) return exported;
  throw new UsageError(`${file} does not export an object of options.`, {
    hint: 'End it with "export default { … }" or "module.exports = { … }".',
  });
}

export async function readConfigFile<Read>(file: string, kind: Value<unknown, Read>): Promise<Read> {
  const name = path.basename(file);
  const isModule = /\.[cm]?[jt]s$/.test(name);
  if (name !== 'package.json') checkEncoding(file, isModule);
  const whole = isModule ? await importConfig(file) : readJsonObject(file);
  const inManifest = name === 'package.json' && isRecord(whole);
  return readValue(kind, inManifest ? (whole.paralane ?? {}) : whole, {
    keys: inManifest ? ['paralane'] : [],
    base: path.dirname(file),
    label: (keys) => `"${keys.join('.')}" in ${name}`,
  });
}
