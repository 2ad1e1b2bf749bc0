import fs from 'node:fs';
import path from 'node:path';
import { projectPath } from '../../core/paths.js';
import { commandLine, decodeText } from '../../core/text.js';
import { CannotSplit } from '../refuse.js';
import type { Suite } from '../runner.js';

/** This much of the `phpunit` script is enough to tell how it was installed. */
const HEAD_BYTES = 8192;

/** Composer's vendor folder, which may not exist. */
export function vendorFolder(root: string): string {
  let configured: unknown;
  try {
    configured = JSON.parse(decodeText(fs.readFileSync(path.join(root, 'composer.json')))).config?.['vendor-dir'];
  } catch {
    // Without a readable composer.json, Composer's default holds.
  }
  const name = process.env.COMPOSER_VENDOR_DIR || (typeof configured === 'string' ? configured : 'vendor');
  return path.resolve(root, name);
}

/** Pest's tests are no classes, and only Pest can load them. Without a script, its own command runs them whole. */
export function refusePest(root: string, { script }: Suite): void {
  const pest = path.join(vendorFolder(root), 'bin/pest');
  if (script || !fs.existsSync(pest) || !fs.existsSync(path.join(root, 'tests/Pest.php'))) return;
  throw new CannotSplit("A run with Pest can't be split.", { command: commandLine(['php', projectPath(root, pest)]) });
}

function head(file: string): string {
  const descriptor = fs.openSync(file, 'r');
  const bytes = Buffer.alloc(HEAD_BYTES);
  const length = fs.readSync(descriptor, bytes);
  fs.closeSync(descriptor);
  return bytes.toString('latin1', 0, length);
}

/** What a `phpunit` command loads: itself if it is a PHAR, Composer's autoloader, or a file on PHP's include path. */
function entryOf(command: string): string | undefined {
  if (!fs.statSync(command, { throwIfNoEntry: false })?.isFile()) return undefined;
  const script = fs.realpathSync(command);
  const text = head(script);
  if (script.endsWith('.phar') || text.includes('__PHPUNIT_PHAR__')) return script;
  const fixed = /define\('PHPUNIT_COMPOSER_INSTALL', '([^']+)'\)/.exec(text)?.[1];
  const beside = ['../autoload.php', '../../autoload.php'].map((name) => path.resolve(path.dirname(script), name));
  return fixed ?? beside.find((file) => fs.existsSync(file));
}

/** The file that makes PHPUnit's classes loadable. The project's own PHPUnit comes before the machine's. */
export function findEntry(root: string): string | undefined {
  const vendor = vendorFolder(root);
  if (fs.existsSync(path.join(vendor, 'phpunit/phpunit'))) return path.join(vendor, 'autoload.php');
  const own = ['phpunit.phar', 'tools/phpunit', 'tools/phpunit.phar'].map((name) => path.join(root, name));
  const installed = (process.env.PATH ?? '').split(path.delimiter).map((folder) => path.resolve(folder, 'phpunit'));
  for (const command of [...own, ...installed]) {
    const entry = entryOf(command);
    if (entry) return entry;
  }
  return undefined;
}
