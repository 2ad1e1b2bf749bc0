import assert from 'node:assert/strict';
import path from 'node:path';
import { test } from 'node:test';
import { loadConfig } from '#src/cli/registry.js';
import { detectTests } from '#src/runners/detect.js';
import { sandbox } from '../support/sandbox.js';

const member = (name, scripts, more) => ({ name, scripts, ...more });
const FILES = {
  'apps/web/package.json': member(
    'web',
    { test: 'jest', build: 'make web' },
    { dependencies: { '@acme/api': '*' }, private: true, nx: { tags: ['ui'] } },
  ),
  'packages/api/package.json': member(
    '@acme/api',
    { test: 'mocha', build: 'make api', unit: 'mocha unit' },
    { devDependencies: { core: '*' } },
  ),
  'packages/core/package.json': member('core', { test: 'node --test', build: 'make core', lint: 'eslint .' }),
  'packages/docs/package.json': member('docs', {}),
  'packages/core/node_modules/dep/package.json': member('dep', { test: 'jest' }),
  'pnpm-workspace.yaml':
    '# all\r\npackages:\r\n  - apps/* # apps\r\n  - \'packages/**\'\r\n  - "!**/docs"\r\ncatalog:\r\n  - x\r\n',
};

/** What a root script comes to in the monorepo above, with more files. */
function reader(t, files) {
  const box = sandbox(t, { ...FILES, ...files });
  return async (script, options = {}) => {
    box.write({ 'package.json': member('root', { test: script }, { workspaces: ['apps/*', 'packages/*'] }) });
    const found = detectTests(await loadConfig(options, box.root), () => {});
    const names = found.suites
      .map(({ suite }) => suite.job?.label ?? suite.name)
      .sort()
      .join();
    return { ...found, names, built: found.tasks.map(({ text }) => text).join() };
  };
}

test("each tool's filters choose the packages", async (t) => {
  const read = reader(t, {});
  for (const [script, names] of [
    ['npm test -ws --if-present', '@acme/api,core,web'],
    ['npm test --workspaces', '@acme/api,core,packages/docs: npm run test,web'],
    ['npm run test -w core --workspace=apps', 'core,web'],
    ['npm --workspaces --include-workspace-root --if-present run unit', '@acme/api'],
    ['npm --prefix packages/api test', '@acme/api'],
    ['cd packages/api && npm test && npm run unit', '@acme/api:mocha,@acme/api:unit'],
    ['npm exec -w core -- mocha', 'core'],
    ['pnpm -r test', '@acme/api,core,web'],
    ['pnpm --filter api run test', '@acme/api'],
    ['pnpm -F "@acme/api..." test', '@acme/api,core'],
    ['pnpm --filter "...^core" test', '@acme/api,web'],
    ['pnpm --filter "./packages/**" --filter=!core test', '@acme/api'],
    ['pnpm --filter "*" --filter "!{apps/*}" test', '@acme/api,core'],
    ['yarn workspace core test', 'core'],
    ['yarn workspaces run test', '@acme/api,core,packages/docs: npm run test,web'],
    ['yarn workspaces foreach -Apt --no-private run test', '@acme/api,core'],
    ['yarn workspaces foreach -R --from @acme/api run test', '@acme/api,core'],
    ['yarn workspaces foreach --all --include "packages/*" --exclude core run test', '@acme/api'],
    ['lerna run test --scope "{core,web}" --stream', 'core,web'],
    ['npx lerna run --ignore "@acme/*" --no-private test', 'core'],
    ['lerna run test --scope @acme/api --include-dependencies', '@acme/api,core'],
    ['lerna exec --scope core -- mocha spec', 'core'],
    ['turbo test --filter=./packages/* --concurrency 3', '@acme/api,core'],
    ['pnpm turbo run unit', '@acme/api'],
    ['nx run-many -t lint test --exclude=tag:ui', '@acme/api,core'],
    ['nx run-many --target=test --projects=core,web --parallel 2', 'core,web'],
    ['nx run core:test && nx test web', 'core,web'],
  ]) {
    assert.equal((await read(script)).names, names, script);
  }
});

test('a command whose packages or targets are in doubt runs whole', async (t) => {
  const read = reader(t, { 'apps/web/project.json': { targets: { test: { executor: 'own:test' } } } });
  for (const script of [
    'pnpm --filter "[main]" test',
    'lerna run test --since',
    'nx affected -t test',
    'nx run-many -t test',
    'npm test -w nobody',
    'turbo run test --affected',
    'turbo run test --filter=core --filter=api',
    'lerna run test --scope core --scope "@(web|other)"',
    'yarn workspaces foreach -W --from web run test',
    'yarn workspaces foreach -A --include "!web" --include "!core" run test',
  ]) {
    assert.equal((await read(script)).names, script);
  }
});

test("each tool's own idea of its packages holds", async (t) => {
  const read = reader(t, {
    'packages/ui/package.json': member(
      'ui',
      { test: 'mocha' },
      { peerDependencies: { core: '*' }, workspaces: ['site'] },
    ),
    'packages/ui/site/package.json': member('site', { test: 'mocha' }),
    'packages/core/package.json': member('core', { test: 'mocha' }, { version: '2.0.0' }),
    'packages/old/package.json': member('old', { test: 'mocha' }, { dependencies: { core: '^1.0.0' } }),
    'turbo.json': { tasks: { test: {} } },
  });
  for (const [script, names] of [
    ['yarn workspaces foreach -A --exclude "@acme/*" run test', 'core,old,site,ui,web'],
    ['yarn workspaces foreach -R --from ui run test', 'ui'],
    ['lerna run test --scope ui --include-dependencies', 'core,ui'],
    ['lerna run test --scope old --include-dependencies', 'old'],
    ['nx run-many -t test -p "*pi" core', 'nx run-many -t test -p "*pi" core'],
    ['nx run-many -t test --exclude api', 'nx run-many -t test --exclude api'],
    ['turbo run unit', 'turbo run unit'],
  ]) {
    assert.equal((await read(script)).names, names, script);
  }
});

test("the package manager's settings hold", async (t) => {
  const read = reader(t, {
    '.npmrc': '# node-options=--no\r\nnode-options = "--expose-gc"\r\nscript-shell=/bin/bash\r\n',
    '.yarnrc.yml': '',
    'packages/core/package.json': member('core', { pretest: 'make core', test: 'run unit', unit: 'mocha' }),
  });
  const { suites, tasks } = await read('npm test -w core', { wholeScript: true });
  assert.deepEqual([suites[0].suite.env.NODE_OPTIONS, tasks[0].line], ['--expose-gc', `/bin/bash -c 'make core'`]);
  assert.equal((await read('yarn workspace core test', { wholeScript: true })).built, '');
});

test("Wireit's entries give the commands, their variables and their order", async (t) => {
  const wireit = {
    test: {
      command: 'mocha',
      dependencies: ['build', { script: '../api:unit' }],
      env: { A: { external: true, default: '1' } },
    },
    build: { command: 'make core', dependencies: ['../api:build'] },
    e2e: { command: 'mocha e2e', dependencies: ['serve'] },
    serve: { command: 'serve', service: true },
  };
  const read = reader(t, {
    'packages/core/package.json': member('core', { test: 'wireit', e2e: 'wireit' }, { wireit }),
  });
  const { names, built, suites } = await read('npm test -w core', { wholeScript: true });
  assert.deepEqual([names, built, suites[1].suite.env.A], ['@acme/api,core', 'make api,make core', '1']);
  assert.equal((await read('npm run e2e -w core')).names, 'packages/core: wireit');
});

test('a glob that is passed on starts from the folder of the call, and $PWD is that of the package', async (t) => {
  const read = reader(t, { 'a.js': '', 'packages/core/package.json': member('core', { test: 'D=$PWD jest' }) });
  const [{ suite, step }] = (await read('npm test -w core -- *.js')).suites;
  assert.deepEqual([suite.script.args, suite.env.D], [['a.js'], step.folder]);
  const [within] = (await read('cd packages/core && npm test -- *.js')).suites;
  assert.deepEqual(within.suite.script.wildcards, ['*.js']);
});

test("a package's PATH has paralane's own Node, which an image may lack", async (t) => {
  const read = reader(t, {});
  const { PATH } = process.env;
  t.after(() => Object.assign(process.env, { PATH }));
  process.env.PATH = 'elsewhere';
  const [{ npmVariables }] = (await read('npm test -w core')).suites;
  assert.deepEqual(npmVariables.PATH.split(path.delimiter).slice(-2), ['elsewhere', path.dirname(process.execPath)]);
});

test('a suite has its folder, and the arguments that the command adds', async (t) => {
  const [{ suite, npmVariables }] = (await reader(t, {})('A=1 npm test -w @acme/api -- -g "a b"')).suites;
  assert.deepEqual([suite.cwd, suite.script.args, suite.env.A], ['packages/api', ['-g', 'a b'], '1']);
  assert.equal(npmVariables.npm_package_name, '@acme/api');
});

test('the tasks that a test depends on come first, in the order of the packages', async (t) => {
  const read = reader(t, {
    'turbo.json':
      '{ "$schema": "https://example.com/a", /* all */ "tasks": { "test": { "dependsOn": ["^build"], }, "build": { "dependsOn": ["^build"] } } }',
    'nx.json': { targetDefaults: { test: { dependsOn: [{ target: 'build' }] } } },
  });
  const wholeScript = true;
  assert.equal((await read('turbo run test --filter web', { wholeScript })).built, 'make core,make api');
  assert.equal((await read('nx test web', { wholeScript })).built, 'make web');
  assert.equal((await read('pnpm -r build && pnpm -r test', { wholeScript })).built, 'pnpm -r build');
  assert.deepEqual((await read('turbo run test')).leftOut, ['make core (build)', 'make api (build)']);
});

test('packages follow each other only where the command runs them in turn', async (t) => {
  const read = reader(t, {});
  const follows = async (script) => (await read(script)).suites.map((suite) => suite.follows.length);
  assert.deepEqual(await follows('npm test -ws --if-present'), [0, 1, 2]);
  assert.deepEqual(await follows('pnpm -r test'), [0, 0, 0]);
  assert.deepEqual(await follows('lerna run test --concurrency 1'), [0, 1, 2]);
});

test('a package that calls paralane is detected, or with options of its own runs whole', async (t) => {
  const read = reader(t, {
    'packages/api/package.json': member('api', { test: 'paralane' }, { mocha: {} }),
    'packages/core/package.json': member('core', { test: 'paralane --bail' }),
  });
  const { names, suites } = await read('npm test -w packages --if-present');
  assert.deepEqual([names, suites[0].suite.runner], ['api,packages/core: paralane --bail', 'mocha']);
});
