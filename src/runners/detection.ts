// What a project's files say about its runner, where no script does.
import fs from 'node:fs';
import path from 'node:path';
import { dependsOn, readManifest } from '../config/json-file.js';
import { RUNNERS } from './registry.js';

export type Manifest = Readonly<Record<string, unknown>>;

export interface Choice {
  readonly runner: string;
  readonly origin: string;
}

const DETECTABLE = RUNNERS.flatMap(({ name, configFile, detection }) =>
  detection ? { runner: name, configFile, ...detection } : [],
).sort((a, b) => a.rank - b.rank);

/** The runners that the project's files suggest, the strongest evidence first: a runner's config, and then a dependency on it. */
export function detectRunners(root: string, manifest: Manifest): Choice[] {
  const names = fs.readdirSync(root);
  const configured = DETECTABLE.flatMap(({ runner, configFile, manifestKey }) => {
    const file = names.find((name) => configFile?.test(name));
    if (file) return { runner, origin: `from ${file}` };
    return manifestKey && manifest[manifestKey] ? { runner, origin: `from "${manifestKey}" in package.json` } : [];
  });
  const installed = DETECTABLE.flatMap(({ runner, packages }) => {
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
