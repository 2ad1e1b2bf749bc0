// Packages from npm that ship their tests. They are installed outside the repository, once.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import glob from 'fast-glob';

const HOME = process.env.PARALANE_BENCH_SUITES ?? path.join(os.tmpdir(), 'paralane-suites');

/** `only` keeps those of the package's development dependencies that its tests need, and `tools` replaces them all. */
const SUITES = {
  'find-my-way': { version: '9.10.2', files: ['test/*.test.js'] },
  'fast-json-stringify': { version: '8.0.0', files: ['test/*.test.js'] },
  fastify: { version: '5.12.10', files: ['test/**/*.test.{js,mjs}', '!test/bundler/**'] },
  aedes: {
    version: '1.2.0',
    files: ['test/*.{js,cjs}', '!test/{helper,drain-toxiproxy}.js'],
    only: ['mqtt', 'ws'],
  },
  zod: { version: '4.6.7', tools: { vitest: '^4.1.12' } },
  'loopback-datasource-juggler': {
    version: '6.0.6',
    only: ['async-iterators', 'bson', 'loopback-connector-throwing', 'mocha', 'should'],
  },
  qs: {
    version: '6.17.2',
    only: 'es-value-fixtures for-each has-bigints has-override-mistake has-property-descriptors has-proto has-symbols iconv-lite mock-property object-inspect qs-iconv safer-buffer tape'.split(
      ' ',
    ),
  },
};

export const NODE_SUITES = ['find-my-way', 'fast-json-stringify', 'fastify'];

function install(name, { version, only, tools }, folder) {
  const draft = `${folder}.partial`;
  fs.rmSync(draft, { recursive: true, force: true });
  fs.mkdirSync(draft, { recursive: true });
  const call = (program, ...args) => execFileSync(program, args, { cwd: draft, encoding: 'utf8' });
  const tarball = call('npm', 'pack', '--silent', '--ignore-scripts', `${name}@${version}`).trim();
  call('tar', 'xzf', tarball, '--strip-components=1');
  const manifest = JSON.parse(fs.readFileSync(path.join(draft, 'package.json'), 'utf8'));
  const kept = Object.entries(manifest.devDependencies ?? {}).filter(([tool]) => only?.includes(tool) ?? true);
  manifest.devDependencies = tools ?? Object.fromEntries(kept);
  fs.writeFileSync(path.join(draft, 'package.json'), JSON.stringify(manifest, null, 2));
  call('npm', 'install', '--ignore-scripts', '--legacy-peer-deps', '--no-audit', '--no-fund', '--silent');
  fs.renameSync(draft, folder);
}

export async function installSuite(name) {
  const suite = SUITES[name];
  const folder = path.join(HOME, name);
  if (!fs.existsSync(folder)) {
    console.error(`Installing ${name}@${suite.version} in ${folder}`);
    install(name, suite, folder);
  }
  return {
    name,
    folder,
    title: `${name}@${suite.version}`,
    files: glob.sync(suite.files ?? [], { cwd: folder }).sort(),
  };
}

/** Makes the next run a first one. */
export function forgetState(folder) {
  fs.rmSync(path.join(folder, '.paralane'), { recursive: true, force: true });
}
