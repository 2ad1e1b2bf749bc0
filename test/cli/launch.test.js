import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { REPOSITORY, sandbox } from '../support/sandbox.js';
import { PASSING } from '../support/sources.js';

test('compiled code is kept, and never outlives a change or damage', (t) => {
  const box = sandbox(t, {
    'paralane.config.mjs': `export default { testSuffix: 'a.test.js' };`,
    'a.test.js': PASSING,
    'b.test.js': PASSING,
  });
  const copy = (name) => box.path(`../copy/${name}`);
  for (const name of ['bin', 'package.json', 'dist/cli/launch.cjs', 'dist/cli/main.cjs']) {
    fs.cpSync(path.join(REPOSITORY, name), copy(name), { recursive: true });
  }
  fs.symlinkSync(path.join(REPOSITORY, 'node_modules'), copy('node_modules'), 'junction');
  const options = { cwd: box.root, env: box.env(), encoding: 'utf8', stdio: 'pipe' };
  const list = (...args) => execFileSync(process.execPath, [copy('bin/paralane.js'), 'list', ...args], options);

  assert.equal(list(), 'a.test.js\n');
  const [cache] = fs.readdirSync(copy('dist/cli')).filter((name) => name.endsWith('.cache'));
  const stats = () => fs.statSync(copy(`dist/cli/${cache}`));
  const { ino } = stats();
  assert.equal(list(), 'a.test.js\n');
  assert.equal(stats().ino, ino);

  fs.truncateSync(copy(`dist/cli/${cache}`), 1000);
  assert.equal(list(), 'a.test.js\n');
  assert.ok(stats().size > 1000);

  const bundle = fs.readFileSync(copy('dist/cli/main.cjs'), 'utf8');
  fs.writeFileSync(copy('dist/cli/main.cjs'), bundle.replaceAll('a whole number', 'A WHOLE NUMBER'));
  assert.throws(() => list('--parallel=0'), /A WHOLE NUMBER/);
});
