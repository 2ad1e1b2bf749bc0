// Builds dist/, which ships, and .build/, which mirrors src/ module by module for the unit tests.
//
// What ships is bundled, because loading modules one by one is most of a short process's life.
// src/<folder>/**/<name>.entry.ts becomes dist/<folder>/<name>.cjs, and .entry.mts becomes .mjs. An entry in any
// folder named host goes to dist/host/. <name>.browser.ts, the script of an HTML page, becomes dist/browser/<name>.js.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { declareTypes } from './option-types.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const sources = fs.readdirSync('src', { recursive: true }).map((name) => name.split(path.sep).join('/'));
const common = { platform: 'node', target: 'node20', logLevel: 'warning' };
const bundled = { ...common, bundle: true, packages: 'external', outdir: 'dist' };

function entries(suffix) {
  const folderOf = (name) => (name.includes('/host/') ? 'host' : name.split('/')[0]);
  return sources
    .filter((name) => name.endsWith(suffix))
    .map((name) => ({ in: `src/${name}`, out: `${folderOf(name)}/${path.basename(name, suffix)}` }));
}

const api = { in: 'src/index.ts', out: 'api/index' };

function writeCommonJs({ path: file, text }) {
  // esbuild would copy every property of a built-in module, once for each file that imports it.
  let code = text.replace(/__toESM\((require\("node:[\w/]+"\)), 1\)/g, '{ __proto__: $1, default: $1 }');
  const isCommand = file === path.resolve('dist/cli/main.cjs');
  if (isCommand)
    code += `/* This file includes commander.\n${fs.readFileSync('node_modules/commander/LICENSE', 'utf8')}*/\n`;
  // src/host/compiling/bundle.ts loads these. It reads ASCII, which takes a fraction of the time of UTF-8.
  if (isCommand || file === path.resolve('dist/host/node-host.cjs')) {
    const importModule = 'const importModule = module.importModule ?? ((name) => import(name));';
    code = code.replace(/(?<![\w.'"`])import\((?!\))/g, 'importModule(').replace('\n', ` ${importModule}\n`);
    code = code.replace(/[\u0080-\uffff]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
  }
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, code);
}

for (const folder of ['dist', '.build']) fs.rmSync(folder, { recursive: true, force: true });
await Promise.all([
  build({
    ...bundled,
    entryPoints: [api, ...entries('.entry.ts')],
    // Every command needs commander, and inside the bundle it shares V8's cached code.
    alias: { commander: './node_modules/commander/index.js' },
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    define: { 'import.meta.url': 'importMetaUrl' },
    banner: { js: `'use strict'; const importMetaUrl = require('node:url').pathToFileURL(__filename).href;` },
    write: false,
  }).then(({ outputFiles }) => outputFiles.forEach(writeCommonJs)),
  build({ ...bundled, entryPoints: [api, ...entries('.entry.mts')], format: 'esm', outExtension: { '.js': '.mjs' } }),
  build({
    ...bundled,
    entryPoints: entries('.browser.ts').map((entry) => ({ ...entry, out: `browser/${path.basename(entry.out)}` })),
    platform: 'browser',
    target: 'es2022',
    format: 'esm',
  }),
  build({
    ...common,
    entryPoints: sources.filter((name) => /(?<!\.d)\.ts$/.test(name)).map((name) => `src/${name}`),
    format: 'esm',
    outbase: 'src',
    outdir: '.build',
  }),
]);

for (const name of sources.filter((source) => source.endsWith('.php'))) fs.cpSync(`src/${name}`, `dist/${name}`);

const { schemaOf } = await import('../.build/cli/registry.js');
const schema = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'paralane config',
  ...schemaOf('file'),
};
fs.writeFileSync('dist/schema.json', `${JSON.stringify(schema, null, 2)}\n`);

if (process.argv.includes('--types')) {
  // Only what the API reaches is declared.
  const project = { extends: '../tsconfig.json', include: [], files: ['../src/index.ts'] };
  fs.writeFileSync('.build/tsconfig.json', JSON.stringify(project));
  const options = ['-p', '.build', '--declaration', '--emitDeclarationOnly', '--noCheck', '--outDir', 'dist/types'];
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...options], { stdio: 'inherit' });
  const optionTypes = declareTypes({ Options: schemaOf('file'), CallOptions: schemaOf('call') });
  fs.writeFileSync('dist/types/config/written.d.ts', optionTypes);
  // An ES module may import the types of CommonJS, but under older settings not the other way round.
  fs.writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
  fs.writeFileSync('dist/types/index.d.mts', `export * from './index.js';\n`);
}
