import fs from 'node:fs';
import path from 'node:path';
import type { Env } from '../../core/command.js';
import { EnvVariables } from '../../core/env-variables.js';
import { RUNNER_VARIABLES } from '../../runners/registry.js';
import { hash } from '../../storage/hash.js';
import { STATE_FOLDER } from '../../storage/state-folder.js';
import { ALL_NAMES } from './protocol.js';

/**
 * What a test file depends on, as a letter and a name: a path that it has `r`ead, `l`isted or `p`robed, or a variable
 * of its `e`nvironment. A path that it has `w`ritten is stored the same way, for watch mode.
 */
export type Input = `${'r' | 'l' | 'p' | 'e' | 'w'}${string}`;

export const MISSING = 'none';
/** The digest of an input that changed while the tests ran. It never matches a current digest. */
export const CHANGED_DURING_RUN = '?';

/** A larger file is known by its size and time of change, which errs on the side of running. */
const MOST_HASHED_BYTES = 16 * 1024 ** 2;
/** File times come from a clock that ticks coarsely, and on some file systems every two seconds. */
export const TICK_MS = 10;
const COARSE_TICK_MS = 2000;

export function isOwnVariable(name: string): boolean {
  return name.startsWith('PARALANE_') || Object.hasOwn(EnvVariables, name) || RUNNER_VARIABLES.includes(name);
}

/** Paths are stored from the root, with forward slashes, and in full where they lie outside it. */
export function nameOf(root: string, absolutePath: string): string {
  if (absolutePath === root) return '.';
  const name = absolutePath.startsWith(root + path.sep) ? absolutePath.slice(root.length + 1) : absolutePath;
  return path.sep === '/' ? name : name.replaceAll(path.sep, '/');
}

interface State {
  readonly digest: string;
  /** The time of the last change. Absent for an input of which only the kind or existence counts. */
  readonly changedAt?: number;
}

function listing(folder: string): State {
  const entries = fs.readdirSync(folder, { withFileTypes: true }).filter(({ name }) => name !== STATE_FOLDER);
  const names = entries.map((entry) => entry.name + (entry.isDirectory() ? '/' : entry.isFile() ? '' : '/?'));
  return { digest: hash(names.sort().join('\0')), changedAt: fs.statSync(folder).ctimeMs };
}

function content(file: string, own: fs.Stats): State {
  if (own.isSymbolicLink()) {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (!stats) return { digest: MISSING };
    const { digest, changedAt = 0 } = content(file, stats);
    return { digest: hash(`${fs.readlinkSync(file)}\0${digest}`), changedAt: Math.max(own.ctimeMs, changedAt) };
  }
  if (!own.isFile()) return { digest: own.isDirectory() ? 'folder' : 'special' };
  const digest = hash(own.size > MOST_HASHED_BYTES ? `${own.size} ${own.ctimeMs}` : fs.readFileSync(file));
  // The time is taken after the content, so that an edit in between can't hide.
  return { digest: own.mode & 0o100 ? `${digest}x` : digest, changedAt: fs.statSync(file).ctimeMs };
}

function pathState(kind: string, file: string): State {
  try {
    const stats = (kind === 'r' ? fs.lstatSync : fs.statSync)(file, { throwIfNoEntry: false });
    if (!stats) return { digest: MISSING };
    if (kind === 'r') return content(file, stats);
    if (!stats.isDirectory()) return { digest: 'file' };
    return kind === 'l' ? listing(file) : { digest: 'folder' };
  } catch (error) {
    const { code = CHANGED_DURING_RUN } = error as NodeJS.ErrnoException;
    return { digest: code === 'ENOTDIR' || code === 'ENOENT' ? MISSING : code };
  }
}

function variableDigest(name: string, env: Env): string {
  if (name === ALL_NAMES) {
    const names = Object.keys(env).filter((each) => !isOwnVariable(each) && !/^(_|OLDPWD|SHLVL)$/.test(each));
    return hash(names.sort().join('='));
  }
  return typeof env[name] === 'string' ? hash(`${name}=${env[name]}`) : MISSING;
}

/** The current digest of an input, or `CHANGED_DURING_RUN` if it has changed after the time `since`. */
export function digestOf(root: string, input: Input, since = Infinity): string {
  const [kind, name] = [input.charAt(0), input.slice(1)];
  if (kind === 'w') return 'output';
  if (kind === 'e') return variableDigest(name, process.env);
  const { digest, changedAt } = pathState(kind, path.resolve(root, name));
  if (changedAt === undefined) return digest;
  return changedAt + (changedAt % 1000 === 0 ? COARSE_TICK_MS : TICK_MS) > since ? CHANGED_DURING_RUN : digest;
}
