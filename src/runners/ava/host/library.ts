import path from 'node:path';
import { pathToFileURL } from 'node:url';

/** What AVA's main process answers to each request of a worker. */
export const ANSWERS: Readonly<Record<string, string>> = {
  'ready-for-options': 'options',
  'worker-finished': 'free-worker',
  ping: 'pong',
};

/** A module of the project's AVA, such as `fork` for lib/fork.js. */
export function importFromAva<Exports>(folder: string, name: string): Promise<Exports> {
  return import(pathToFileURL(path.join(folder, 'lib', `${name}.js`)).href);
}
