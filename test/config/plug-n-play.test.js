import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { REPOSITORY, sandbox } from '../support/sandbox.js';
import { commonJs, esModule } from '../support/sources.js';

const installed = (name) => fs.realpathSync(path.join(REPOSITORY, 'node_modules', name));

test("a workspace under Plug'n'Play finds its runner, packages and programs, and no changed one replays a pass", async (t) => {
  const devDependencies = {
    mocha: `link:${installed('mocha')}`,
    // Yarn puts the first into an archive, and gives the second a virtual path, as it has a peer dependency.
    zipped: 'file:../../zipped',
    sibling: 'workspace:*',
  };
  const box = sandbox(t, {
    'package.json': { workspaces: ['app', 'sibling'], scripts: { test: 'yarn workspace app test' } },
    '.yarnrc.yml': 'nodeLinker: pnp\npnpEnableEsmLoader: true\nenableNetwork: false\nenableTelemetry: false\n',
    'yarn.lock': '',
    '../zipped/package.json': { name: 'zipped', version: '1.2.3', exports: './index.js', bin: { e2e: 'e2e.js' } },
    '../zipped/index.js': 'module.exports = 1;',
    '../zipped/e2e.js': commonJs(`trace('program');`),
    'sibling/package.json': { name: 'sibling', peerDependencies: { zipped: '*' } },
    'sibling/index.js': 'module.exports = 1;',
    'app/package.json': { name: 'app', scripts: { test: 'mocha && e2e' }, devDependencies },
    'app/test/a.mjs': esModule(`import zipped from 'zipped'; it('imports', () => assert.equal(zipped, 1));`),
    'app/test/b.js': `// @requires-package zipped ^1.2\n${commonJs(`it('requires', () => assert.equal(require('sibling'), 1));`)}`,
  });
  fs.rmSync(box.path('node_modules'), { recursive: true });
  const env = box.env({ YARN_GLOBAL_FOLDER: box.path('../yarn'), YARN_ENABLE_IMMUTABLE_INSTALLS: 'false' });
  const install = () =>
    execFileSync(process.execPath, [path.join(installed('@yarnpkg/cli-dist'), 'bin/yarn.js')], { cwd: box.root, env });
  const args = ['--parallel=1', '--cache'];
  const outcomes = ({ files }) => ['a.mjs', 'b.js'].map((name) => files[`app/test/${name}`].outcome);
  install();

  assert.deepEqual(outcomes(await box.run(args)), ['passed', 'passed']);
  assert.deepEqual(box.traces(), ['program']);

  box.write({ 'sibling/index.js': 'module.exports = 2;' });
  assert.deepEqual(outcomes(await box.run(args, { exit: 1 })), ['passed', 'failed']);

  box.write({ '../zipped/index.js': 'module.exports = 2;' });
  install();
  assert.equal((await box.run([...args, 'a.mjs'], { exit: 1 })).outcomes['app/test/a.mjs'], 'failed');
});

test('a damaged .pnp.cjs is named, and one above the lockfile belongs to another project', async (t) => {
  const box = sandbox(t, { '../.pnp.cjs': 'throw new Error("half written");', 'test/a.test.js': '' });
  await box.refuses(['list'], /\.pnp\.cjs can't be loaded: half written\nMake it anew with: yarn install/);
  box.write({ 'package-lock.json': {} });
  assert.equal((await box.start(['list']).ended).code, 0);
});
