// Packages from npm that ship their tests. They are installed outside the repository, once.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import glob from 'fast-glob';

const HOME = process.env.PARALANE_BENCH_SUITES ?? path.join(os.tmpdir(), 'paralane-suites');

const REACT_TOOLS = {
  react: '18',
  'react-dom': '18',
  '@testing-library/dom': '10',
  '@testing-library/jest-dom': '6',
  '@testing-library/react': '16',
  '@testing-library/user-event': '14',
};

/**
 * `only` keeps those of the package's development dependencies that its tests need, and `tools` replaces them all.
 * `script` and `config` stand in where the package ships its tests without their config.
 */
const SUITES = {
  'find-my-way': { version: '9.10.2', files: ['test/*.test.js'] },
  'fast-json-stringify': { version: '8.0.0', files: ['test/*.test.js'] },
  fastify: { version: '5.12.10', files: ['test/**/*.test.{js,mjs}', '!test/bundler/**'] },
  aedes: {
    version: '1.2.0',
    files: ['test/*.{js,cjs}', '!test/{helper,drain-toxiproxy}.js'],
    only: ['mqtt', 'ws'],
  },
  'react-calendar-4': {
    package: 'react-calendar',
    version: '4.0.0',
    runner: 'Jest',
    tools: {
      ...REACT_TOOLS,
      jest: '30',
      'jest-environment-jsdom': '30',
      '@babel/preset-env': '7',
      '@babel/preset-react': '7',
    },
    script: 'jest',
    config: {
      'babel.config.json': JSON.stringify({
        presets: [['@babel/env', { targets: { node: 'current' } }], '@babel/react'],
      }),
      'jest.config.json': JSON.stringify({
        roots: ['src'],
        testEnvironment: 'jsdom',
        setupFilesAfterEnv: ['@testing-library/jest-dom'],
      }),
    },
  },
  'react-calendar-5.1': {
    package: 'react-calendar',
    version: '5.1.0',
    runner: 'Vitest',
    tools: { ...REACT_TOOLS, vitest: '4', '@vitest/coverage-v8': '4', vite: '7', jsdom: '26' },
    script: 'vitest run',
    config: {
      'vitest.config.mjs': `export default ${JSON.stringify({
        esbuild: { jsx: 'automatic' },
        test: {
          dir: 'src',
          environment: 'jsdom',
          globals: true,
          fakeTimers: { toFake: ['Date'] },
          setupFiles: ['./setup.mjs'],
        },
      })};`,
      'setup.mjs': `import '@testing-library/jest-dom/vitest';`,
    },
  },
  zod: { version: '4.6.7', runner: 'Vitest', tools: { vitest: '^4.1.12' } },
  'loopback-datasource-juggler': {
    version: '6.0.6',
    runner: 'Mocha',
    only: ['async-iterators', 'bson', 'loopback-connector-throwing', 'mocha', 'should'],
  },
  qs: {
    version: '6.17.2',
    runner: 'tape',
    only: 'es-value-fixtures for-each has-bigints has-override-mistake has-property-descriptors has-proto has-symbols iconv-lite mock-property object-inspect qs-iconv safer-buffer tape'.split(
      ' ',
    ),
  },
};

export const NODE_SUITES = ['find-my-way', 'fast-json-stringify', 'fastify'];
export const RUNNER_SUITES = Object.keys(SUITES).filter((name) => SUITES[name].runner);

function install(title, { only, tools, script, config = {} }, folder) {
  const draft = `${folder}.partial`;
  fs.rmSync(draft, { recursive: true, force: true });
  fs.mkdirSync(draft, { recursive: true });
  const call = (program, ...args) => execFileSync(program, args, { cwd: draft, encoding: 'utf8' });
  const tarball = call('npm', 'pack', '--silent', '--ignore-scripts', title).trim();
  call('tar', 'xzf', tarball, '--strip-components=1');
  const manifest = JSON.parse(fs.readFileSync(path.join(draft, 'package.json'), 'utf8'));
  const kept = Object.entries(manifest.devDependencies ?? {}).filter(([tool]) => only?.includes(tool) ?? true);
  manifest.devDependencies = tools ?? Object.fromEntries(kept);
  if (script) manifest.scripts = { test: script };
  for (const [file, text] of Object.entries(config)) fs.writeFileSync(path.join(draft, file), text);
  fs.writeFileSync(path.join(draft, 'package.json'), JSON.stringify(manifest, null, 2));
  call('npm', 'install', '--ignore-scripts', '--legacy-peer-deps', '--no-audit', '--no-fund', '--silent');
  fs.renameSync(draft, folder);
}

export async function installSuite(name) {
  const suite = SUITES[name];
  const folder = path.join(HOME, name);
  const title = `${suite.package ?? name}@${suite.version}`;
  if (!fs.existsSync(folder)) {
    console.error(`Installing ${title} in ${folder}`);
    install(title, suite, folder);
  }
  return { name, folder, title, runner: suite.runner, files: glob.sync(suite.files ?? [], { cwd: folder }).sort() };
}

/** Makes the next run a first one. */
export function forgetState(folder) {
  fs.rmSync(path.join(folder, '.paralane'), { recursive: true, force: true });
}
