// What a project's files say about its runner, where no script does.
import fs from 'node:fs';
import path from 'node:path';
import { isRecord } from '../config/collections.js';
import { readManifest } from '../config/json-file.js';
import type { RunnerName } from '../core/test-file.js';

export type Manifest = Readonly<Record<string, unknown>>;

export interface Choice {
  readonly runner: RunnerName;
  readonly origin: string;
}

interface Signs {
  readonly runner: RunnerName;
  readonly configFile?: RegExp;
  readonly manifestKey?: string;
  readonly packages: readonly string[];
}

const SIGNS: readonly Signs[] = [
  { runner: 'vitest', configFile: /^vitest\.(?:config|workspace)\.(?:[cm]?[jt]s|json)$/, packages: ['vitest'] },
  {
    runner: 'jest',
    configFile: /^jest\.config\.(?:[cm]?[jt]s|json)$/,
    manifestKey: 'jest',
    packages: ['jest', 'jest-cli'],
  },
  { runner: 'mocha', configFile: /^\.mocharc\.(?:[cm]?js|jsonc?|ya?ml)$/, manifestKey: 'mocha', packages: ['mocha'] },
  { runner: 'tap', packages: ['tape', 'tap'] },
];

export function dependsOn(manifest: Manifest, name: string): boolean {
  return [manifest.devDependencies, manifest.dependencies].some((list) => isRecord(list) && name in list);
}

/** The strongest sign first: a runner's config, and then a dependency on it. */
export function runnersBySigns(root: string, manifest: Manifest): Choice[] {
  const names = fs.readdirSync(root);
  const configured = SIGNS.flatMap(({ runner, configFile, manifestKey }) => {
    const file = names.find((name) => configFile?.test(name));
    if (file) return { runner, origin: `from ${file}` };
    return manifestKey && manifest[manifestKey] ? { runner, origin: `from "${manifestKey}" in package.json` } : [];
  });
  const installed = SIGNS.flatMap(({ runner, packages }) => {
    const name = packages.find((each) => dependsOn(manifest, each));
    return name ? { runner, origin: `from the dependency on ${name}` } : [];
  });
  return [...configured, ...installed];
}

export function nycPreloads(root: string, manifest: Manifest): string[] {
  const file = ['.nycrc', '.nycrc.json'].map((name) => path.join(root, name)).find((each) => fs.existsSync(each));
  const { require: modules = [] } = { ...(manifest.nyc as Manifest | undefined), ...(file && readManifest(file)) };
  return [modules].flat().filter((name) => typeof name === 'string');
}
