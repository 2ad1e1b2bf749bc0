// react-scripts, and the tools that change its config. Each builds Jest's config, and then starts the Jest that
// react-scripts brings.
import fs from 'node:fs';
import path from 'node:path';
import { dependsOn, readManifest } from '../../config/json-file.js';
import { expandedArgs } from '../../script/wildcards.js';
import { firstOperand, NODE_VALUES } from '../../script/wrappers.js';
import { findPackage, type InstalledPackage, installedRunner } from '../installed.js';
import { CannotSplit } from '../refuse.js';
import type { Suite } from '../runner.js';

/** By program, its package. A project with one of the first two also depends on the last. */
const PACKAGES: Readonly<Record<string, string>> = {
  craco: '@craco/craco',
  'react-app-rewired': 'react-app-rewired',
  'react-scripts': 'react-scripts',
};

/** How a suite starts Jest. */
export interface JestCall {
  readonly jest: InstalledPackage;
  readonly title: string;
  /** The script's arguments for Jest, and the flags for Node that stand before a wrapper's `test`. */
  readonly args: readonly string[];
  readonly nodeFlags: readonly string[];
  /** The module that a wrapper's `test` command runs. */
  readonly wrapper?: string;
}

function wrapperPackage({ script }: Suite, root: string): string | undefined {
  if (script) return PACKAGES[script.program];
  const manifest = readManifest(path.join(root, 'package.json')) ?? {};
  return dependsOn(manifest, 'jest') ? undefined : Object.values(PACKAGES).find((name) => dependsOn(manifest, name));
}

export function jestCall(suite: Suite, root: string): JestCall {
  const args = expandedArgs(suite.script, root);
  const name = wrapperPackage(suite, root);
  if (!name) {
    const jest = installedRunner('jest', root, 29);
    return { jest, title: `Jest ${jest.version}`, args, nodeFlags: [] };
  }
  const { folder, version } = installedRunner(name, root, 0);
  const scripts = findPackage('react-scripts', root);
  const jest = scripts && scripts.major >= 5 && findPackage('jest', scripts.folder);
  const wrapper = ['scripts/test.js', 'dist/scripts/test.js']
    .map((file) => path.join(folder, file))
    .find(fs.existsSync);
  if (!jest || !wrapper) {
    // Outside CI, the command would watch for changes and never end.
    throw new CannotSplit('Paralane needs react-scripts 5 or later.', { env: { CI: process.env.CI || 'true' } });
  }
  const at = firstOperand(args, NODE_VALUES);
  const title = `Jest ${jest.version} through ${name} ${version}`;
  return { jest, title, wrapper, args: args.slice(at + 1), nodeFlags: args.slice(0, at) };
}
