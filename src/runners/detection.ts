// What a package's files say about its runner, where no script does.
import fs from 'node:fs';
import path from 'node:path';
import type { Config } from '../config/config.js';
import { dependsOn, readManifest } from '../config/json-file.js';
import type { Place } from '../script/script-call.js';
import type { ScriptContext } from '../script/test-script.js';
import type { Package } from '../script/workspaces.js';
import { filesBelow } from './find-files.js';
import { DEFAULT_RUNNER, RUNNERS, runnerNamed } from './registry.js';

export type Manifest = Readonly<Record<string, unknown>>;

export interface Choice {
  readonly runner: string;
  readonly origin: string;
}

export const DEFAULT_CHOICE: Choice = {
  runner: DEFAULT_RUNNER,
  origin: 'the default, as nothing names another runner',
};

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

/** The config as a runner sees it from a suite's folder. */
export function configIn(config: Config, folder: string): Config {
  if (folder === config.root) return config;
  return Object.assign({}, config, ...RUNNERS.map((runner) => runner.configIn?.(folder)), { root: folder });
}

/** The runners of other languages that a folder has. */
export function otherLanguages(config: Config, folder: string): Choice[] {
  return RUNNERS.flatMap(({ name, otherLanguage }) => {
    const origin = otherLanguage?.detect(configIn(config, folder));
    return origin ? { runner: name, origin } : [];
  });
}

/** The default runner has no config and is no dependency, so only the test files can show that it is used. */
function usesDefaultRunner({ folder }: Package): boolean {
  const { testSource } = runnerNamed(DEFAULT_RUNNER);
  const mayBeTest = (file: string): boolean => /(?:test|spec).*\.[cm]?[jt]s$/.test(file.slice(folder.length));
  return filesBelow(folder).some((file) => mayBeTest(file) && testSource?.test(fs.readFileSync(file, 'latin1')));
}

function nycPreloads({ folder, package: { manifest } }: Place): string[] {
  const file = ['.nycrc', '.nycrc.json'].map((name) => path.join(folder, name)).find((each) => fs.existsSync(each));
  const { require: modules = [] } = { ...(manifest.nyc as Manifest | undefined), ...(file && readManifest(file)) };
  return [modules].flat().filter((name) => typeof name === 'string');
}

export function scriptContext(config: Config): ScriptContext {
  const forPlainScripts = RUNNERS.filter(({ script }) => script?.runsPlainScripts);
  return {
    root: config.root,
    runners: RUNNERS,
    nycPreloads,
    plainScripts: ({ manifest }) =>
      forPlainScripts.find(({ name, detection }) =>
        config.runner ? config.runner === name : detection?.packages.some((each) => dependsOn(manifest, each)),
      )?.name ?? DEFAULT_RUNNER,
    canDetect(home) {
      // Only the script itself can give the script's verdict.
      if (config.wholeScript) return false;
      if (home.folder === config.root && (config.runner || config.suites.length > 0)) return true;
      const found = [...detectRunners(home.folder, home.manifest), ...otherLanguages(config, home.folder)];
      return found.length > 0 || usesDefaultRunner(home);
    },
  };
}
