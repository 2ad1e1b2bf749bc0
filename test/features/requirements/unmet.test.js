import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { UsageError } from '#src/core/usage-error.js';
import { planIn } from '../../plan/planner.js';
import { sandbox } from '../../support/sandbox.js';

const INSTALLED = {
  'node_modules/pg/package.json': { version: '8.11.3', exports: { '.': './index.js' } },
  'node_modules/pg/index.js': `console.log('noise'); setInterval(() => {}, 1000); exports.Pool = class {};`,
  'node_modules/modern/package.json': { version: '2.0.0-rc.1', type: 'module', exports: { import: './index.js' } },
  'node_modules/modern/index.js': 'await 0; export class Client {}',
  'node_modules/broken/package.json': { version: '1.0.0' },
  'node_modules/broken/index.js': `throw new Error('no native binding');`,
  'node_modules/@aws-sdk/s3/package.json': { version: '3.1.0' },
  'test/node_modules/near/package.json': { version: '1.0.0' },
  'src/exits.js': 'process.exit(0);',
  'bin/tool': '#!/bin/sh\necho "tool version 4.02 (build 7)"',
};

/** What becomes of one file for each header. */
async function verdicts(t, headers, options, discovery) {
  const files = Object.fromEntries(headers.map((header, i) => [`test/${i}.js`, header.replace(/^/gm, '// ')]));
  const box = sandbox(t, { ...INSTALLED, ...files });
  fs.chmodSync(box.path('bin/tool'), 0o755);
  const env = { SECRET: 'hunter2', BLANK: '', PATH: box.path('bin') };
  const { unmet } = await planIn(box, { all: { files: Object.keys(files), env, discovery } }, options);
  return Object.keys(files).map((id) => unmet.get(id));
}

test('requirements that hold', async (t) => {
  const met = [
    '@requires-package pg ^8.11',
    '@requires-package near',
    '@requires-package modern >=1',
    '@requires-package @aws-sdk/* >=3 <4',
    '@requires-package node:fs',
    '@forbids-package pg <8',
    '@requires-class pg#Pool ^8',
    '@requires-class modern#Client',
    '@requires-class Intl.Collator',
    '@requires-env SECRET=hunter2',
    '@requires-node >=20 <999',
    `@requires-os aix, ${process.platform}`,
    '@requires-command tool ~4.2',
  ];
  assert.deepEqual(await verdicts(t, [met.join('\n')]), [undefined]);
});

test('an unmet requirement says what was found', async (t) => {
  const reasons = {
    '@requires-package pg ^9': 'requires package pg ^9 (found 8.11.3)',
    '@requires-package absent -- install it': 'install it: requires package absent (not installed)',
    '@requires-package @aws-sdk/* ^4': 'requires package @aws-sdk/* ^4 (found @aws-sdk/s3 3.1.0)',
    '@forbids-package pg': 'forbids package pg (found 8.11.3)',
    '@requires-class pg#Client': 'requires class pg#Client (found 8.11.3, which has no Client)',
    '@requires-class absent#A': 'requires class absent#A (not installed)',
    '@requires-class broken#A': "requires class broken#A (found 1.0.0, which can't be loaded: no native binding)",
    '@requires-class ../src/exits.js#A':
      "requires class ../src/exits.js#A (can't be loaded: it ends its process, or never finishes loading)",
    '@requires-env BLANK\n@requires-env SECRET=x':
      'requires env BLANK (empty); requires env SECRET=x (set to another value)',
    '@requires-node >=999': `requires node >=999 (found ${process.versions.node})`,
    [`@forbids-os ${process.platform}`]: `forbids os ${process.platform} (found ${process.platform})`,
    '@requires-command tool >=5': 'requires command tool >=5 (found 4.2.0)',
    '@requires-command absent': 'requires command absent (not found on the PATH)',
  };
  const expected = Object.values(reasons).map((reason) => ({ outcome: 'skipped', reason }));
  assert.deepEqual(await verdicts(t, Object.keys(reasons)), expected);
});

test('fail beats skip, and a pragma beats the config', async (t) => {
  const headers = ['@requires-env A\n@requires-env B (fail)', '@requires-class A', '@requires-class A (skip)'];
  const found = await verdicts(t, headers, { unmet: { class: 'fail' } });
  assert.deepEqual(
    found.map(({ outcome }) => outcome),
    ['failed', 'failed', 'skipped'],
  );
});

for (const [pragma, cause] of [
  ['@requires-package pg needs a database', 'is not a version range'],
  ['@requires-package pg@8', 'is not the name of a package'],
  ['@requires-node newest', 'is not a version range'],
  ['@requires-os linus', 'is not an operating system'],
  ['@requires-env A B', 'is not the name of a variable'],
  ['@requires-class URL ^1', 'has no version'],
]) {
  test(`refuses ${pragma}`, (t) =>
    assert.rejects(verdicts(t, [`\n${pragma}`]), { message: RegExp(`^test/0\\.js:2: .*${cause}`) }));
}

test("a runner's own finder answers its kinds, and its errors name the pragma", async (t) => {
  async function find(all) {
    if (all.some(({ range }) => range === 'bad')) throw new UsageError('No such range.');
    return all.map(() => ({ present: false, found: 'not in composer.lock' }));
  }
  const discovery = { requirements: { kinds: ['package'], find } };
  const [{ reason }] = await verdicts(t, ['@requires-package a/b @dev\n@requires-env SECRET'], {}, discovery);
  assert.equal(reason, 'requires package a/b @dev (not in composer.lock)');
  await assert.rejects(
    verdicts(t, ['@requires-package a/b\n@requires-package c/d bad'], {}, discovery),
    /0\.js:2: No such/,
  );
});
