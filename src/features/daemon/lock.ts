import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { configFolder, unwritable } from './paths.js';

/** No holder needs this long, so an older lock was left by one that was killed. */
const STALE_MS = 10_000;
const RETRY_MS = 15;

function tryLock(lock: string): boolean {
  try {
    fs.mkdirSync(path.dirname(lock), { recursive: true, mode: 0o700 });
    fs.mkdirSync(lock);
    return true;
  } catch (error) {
    const { code, path: where } = error as NodeJS.ErrnoException;
    if (code === 'EEXIST' && where === lock) return false;
    throw unwritable(error);
  }
}

/** Runs short `work` under a lock of this name, which all of the user's paralane commands share. */
export async function withLock<Value>(name: string, work: () => Value | Promise<Value>): Promise<Value> {
  const lock = path.join(configFolder(), `${name}.lock`);
  while (!tryLock(lock)) {
    const madeAt = fs.statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Math.abs(Date.now() - madeAt) > STALE_MS) fs.rmSync(lock, { recursive: true, force: true });
    await sleep(RETRY_MS);
  }
  try {
    return await work();
  } finally {
    fs.rmSync(lock, { recursive: true, force: true });
  }
}
