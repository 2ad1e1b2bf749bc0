import fs from 'node:fs';
import { decodeText } from '../core/text.js';
import { messageOf, UsageError } from '../core/usage-error.js';
import { isRecord } from '../storage/shape.js';

const MOST_BYTES = 16 * 1024 * 1024;

export function readText(file: string): string {
  let bytes: Buffer | undefined;
  try {
    if (fs.statSync(file).size <= MOST_BYTES) bytes = fs.readFileSync(file);
  } catch (cause) {
    throw new UsageError(`${file} can't be read (${messageOf(cause)}).`, { hint: 'Check its permissions.', cause });
  }
  if (!bytes) throw new UsageError(`${file} is larger than 16 MB.`, { hint: 'Check that it is the file you meant.' });
  return decodeText(bytes);
}

function couldGoOn(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const message = messageOf(error);
    return message.startsWith('Unexpected end') || Number(/ at position (\d+)/.exec(message)?.[1]) >= start.length;
  }
}

/** V8 gives no position for some faults, so this finds the longest start of the text that could still become JSON. */
function faultOffset(text: string): number {
  let [good, bad] = [0, text.length + 1];
  while (bad - good > 1) {
    const middle = (good + bad) >>> 1;
    if (couldGoOn(text.slice(0, middle))) good = middle;
    else bad = middle;
  }
  return good;
}

function syntaxError(file: string, text: string): UsageError {
  const offset = faultOffset(text);
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  const fault = offset < text.length ? `${JSON.stringify(text[offset])} is unexpected` : 'it ends too early';
  return new UsageError(`${file}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1} is not valid JSON: ${fault}.`, {
    hint: 'JSON needs double quotes and closed brackets, and allows no comments or trailing commas.',
  });
}

export function readJsonObject(file: string): Readonly<Record<string, unknown>> {
  const text = readText(file);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw syntaxError(file, text);
  }
  if (isRecord(value)) return value;
  throw new UsageError(`${file} must hold a JSON object.`, { hint: 'The smallest one is {}.' });
}

/** A package.json or composer.json, which a project needn't have. */
export function readManifest(file: string): Readonly<Record<string, unknown>> | undefined {
  return fs.existsSync(file) ? readJsonObject(file) : undefined;
}

export function dependsOn(manifest: Readonly<Record<string, unknown>>, name: string): boolean {
  return [manifest.devDependencies, manifest.dependencies].some((list) => isRecord(list) && name in list);
}
