import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { messageOf, UsageError } from '../../core/usage-error.js';
import { hash } from '../../storage/hash.js';

/** macOS allows the path of a socket 104 bytes, and silently truncates a longer one. */
const MOST_SOCKET_BYTES = 100;

/** The user's own folder for paralane. */
export function configFolder({ env, platform } = process): string {
  if (env.XDG_CONFIG_HOME && path.isAbsolute(env.XDG_CONFIG_HOME)) return path.join(env.XDG_CONFIG_HOME, 'paralane');
  if (platform === 'win32') return path.join(env.APPDATA ?? path.join(os.homedir(), 'AppData', 'Roaming'), 'paralane');
  return path.join(os.homedir(), platform === 'darwin' ? 'Library/Application Support' : '.config', 'paralane');
}

export const listFile = (): string => path.join(configFolder(), 'projects.json');
export const logFile = (): string => path.join(configFolder(), 'daemon.log');

/** Where the `paralane watch` of a project keeps its status. */
export const statusFile = (root: string): string => path.join(configFolder(), 'status', `${hash(root, 16)}.json`);

export function unwritable(error: unknown): UsageError {
  return new UsageError(`${configFolder()} can't be written: ${messageOf(error)}.`, {
    hint: 'Set XDG_CONFIG_HOME to a folder that can.',
  });
}

/** Makes a folder that no other user can enter, and refuses one that someone else has put there. */
function ensurePrivateFolder(folder: string): void {
  try {
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw unwritable(error);
  }
  if (!process.getuid) return;
  const stats = fs.lstatSync(folder);
  if (!stats.isDirectory() || stats.uid !== process.getuid()) {
    throw new UsageError(`${folder} is not a folder of your own, so the daemon can't use it.`, { hint: 'Remove it.' });
  }
  if (stats.mode & 0o077) fs.chmodSync(folder, 0o700);
}

/** The daemon's socket, in a private folder. On Windows, a named pipe that only its owner and admins may write. */
export function daemonAddress(): string {
  const name = `paralane-daemon-${hash(configFolder(), 16)}`;
  if (process.platform === 'win32') return `\\\\.\\pipe\\${name}`;
  const near = path.join(configFolder(), 'daemon', 'socket');
  // os.tmpdir() is not used, since it can differ between the terminals of one user.
  const socket = Buffer.byteLength(near) <= MOST_SOCKET_BYTES ? near : path.join('/tmp', name, 'socket');
  ensurePrivateFolder(path.dirname(socket));
  return socket;
}
