// Loads one module to see what it exports. It has a process of its own, since a module may print, hang or exit.
import fs from 'node:fs';
import Module, { createRequire } from 'node:module';
import path from 'node:path';
import type { Finding, Requirement } from '../core/requirement.js';
import { findExport, splitClass, unloadable } from '../requirements/class.js';

const { requirement, folder, root } = JSON.parse(fs.readFileSync(0, 'utf8')) as {
  requirement: Requirement;
  folder: string;
  root: string;
};

async function load(specifier: string): Promise<unknown> {
  const from = path.join(folder, 'test.cjs');
  try {
    return createRequire(from)(specifier);
  } catch (error) {
    if (!/^ERR_(?:REQUIRE_|PACKAGE_)/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
    // import() resolves from the module that calls it, so one is made up beside the test.
    const importer = new Module(from) as Module & { _compile(source: string, file: string): void };
    importer._compile('module.exports = (specifier) => import(specifier);', from);
    return importer.exports(specifier);
  }
}

function answer(finding: Finding): void {
  fs.writeSync(1, `\n\0${JSON.stringify(finding)}\0`);
  process.exit(0);
}

load(splitClass(requirement.subject).module ?? '')
  .then((exported) => findExport(exported, requirement, { folder, root, env: process.env }))
  .catch(unloadable)
  .then(answer);
