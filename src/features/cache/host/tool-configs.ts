import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { PathTracker } from './path-tracker.js';
import { TOOL_CONFIGS } from './toolchain.js';

// Tests may stub `fs` and `path`.
const { existsSync, readFileSync, statSync } = fs;
const { dirname, join, resolve } = path;

/** The value of `extends`, and the `path` of each reference. A tsconfig may have comments, so it is not parsed. */
const LINKS = /"(?:extends|path)"\s*:\s*("[^"]*"|\[[^\]]*\])/g;

function linkedConfigs(tsconfig: string): string[] {
  const values = [...readFileSync(tsconfig, 'utf8').matchAll(LINKS)].map(([, value = '']) => value);
  const names = values.flatMap((value) => [...value.matchAll(/"([^"]+)"/g)].map(([, name = '']) => name));
  const { paths } = createRequire(tsconfig).resolve;
  return names
    .flatMap((name) =>
      (name.startsWith('.') ? [dirname(tsconfig)] : (paths(name) ?? [])).map((at) => resolve(at, name)),
    )
    .flatMap((base) => [base, `${base}.json`, join(base, 'tsconfig.json')])
    .filter((file) => existsSync(file) && statSync(file).isFile())
    .map((file) => fs.realpathSync(file));
}

/** Returns a function that records the configs that a native transformer or resolver may read for a folder's modules. */
export function toolConfigRecorder(paths: PathTracker): (folder: string) => void {
  const seen = new Set<string>();
  const noteConfig = (file: string, isTsconfig: boolean): void => {
    if (seen.has(file)) return;
    seen.add(file);
    paths.note('r', file, 'lasting');
    if (isTsconfig && existsSync(file)) for (const linked of linkedConfigs(file)) noteConfig(linked, true);
  };
  return function noteFolder(folder) {
    if (seen.has(folder)) return;
    seen.add(folder);
    for (const name of TOOL_CONFIGS) noteConfig(join(folder, name), name === 'tsconfig.json');
    noteFolder(dirname(folder));
  };
}
