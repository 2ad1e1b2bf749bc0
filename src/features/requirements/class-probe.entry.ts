// Loads one module to see what it exports. It has a process of its own, since a module may print, hang or exit.
import fs from 'node:fs';
import Module, { createRequire } from 'node:module';
import { messageOf } from '../../core/usage-error.js';
import { type ExportLookup, exportOf } from './export.js';

const [importer = '', specifier = '', name = ''] = process.argv.slice(2);

async function load(): Promise<unknown> {
  try {
    return createRequire(importer)(specifier);
  } catch (error) {
    if (!/^ERR_(?:REQUIRE_|PACKAGE_)/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
    // import() resolves from the module that calls it, so one is made up beside the test.
    const importing = new Module(importer) as Module & { _compile(source: string, file: string): void };
    importing._compile('module.exports = (specifier) => import(specifier);', importer);
    return importing.exports(specifier);
  }
}

function answer(found: ExportLookup): void {
  fs.writeSync(1, `\0${JSON.stringify(found)}\0`);
  process.exit(0);
}

load()
  .then((exported) => exportOf(exported, name))
  .catch((error) => ({ exists: false, loadError: messageOf(error).split('\n')[0] }))
  .then(answer);
