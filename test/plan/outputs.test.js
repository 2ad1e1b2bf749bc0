import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { loadConfig, registry } from '#src/cli/registry.js';
import { checkOutputs } from '#src/plan/outputs.js';
import { sandbox } from '../support/sandbox.js';

const TRACKED = {
  'test/a.test.js': 'run();',
  'test/b.t': 'run',
  'src/data.json': '[1]',
  'src/App.php': '<?php class App {}',
  'web/admin/index.html': '<h1>Admin</h1>',
  'timings.json': '{"version":1}',
};
const EARLIER = {
  'out/old.json': 'anything',
  'out/coverage.php': `<?php\nreturn \\unserialize('');`,
  'out/html/index.html': '<title>Code coverage report</title>',
};

test('checks the paths of reports, and changes nothing', async (t) => {
  const box = sandbox(t, TRACKED);
  box.git('init');
  box.git('add', '.');
  box.write(EARLIER);
  fs.symlinkSync('test', box.path('link'));
  const listing = () => ['.', 'out', 'test'].flatMap((folder) => fs.readdirSync(box.path(folder)));
  const before = listing();
  const check = async (options) =>
    checkOutputs(await loadConfig(options, box.root), registry.rows, {
      files: [],
      known: [{ absolutePath: box.path('test/b.t') }],
    });

  for (const options of [
    { json: 'new/deep/report.json', junit: 'new/junit.xml' },
    { json: 'out/old.json', coverage: { php: 'out/coverage.php', html: 'out/html', lcov: 'out/html/lcov.info' } },
    { json: 'timings.json', coverage: { html: 'out/both', xml: 'out/both/xml' } },
    { json: '/dev/null', junit: '/dev/null' },
  ]) {
    await t.test(`allows ${JSON.stringify(options)}`, () => assert.doesNotReject(check(options)));
  }
  for (const [options, message] of [
    [{ json: 'test/b.t' }, /--json=test\/b\.t would overwrite a test/],
    [{ junit: 'link/b.t' }, /would overwrite a test/],
    [{ timeline: 'test/a.test.js' }, /would overwrite a file of the project/],
    [{ json: 'package.json' }, /would overwrite a file of the project/],
    [{ json: 'src/data.json' }, /would overwrite a file of the project/],
    [{ coverage: { php: 'src/App.php' } }, /would overwrite a file of the project/],
    [{ json: 'test/typo.test.js' }, /has the name of a source file/],
    [{ coverage: { html: 'web' } }, /could overwrite web\/admin\/index\.html/],
    [{ json: 'out' }, /it is a folder/],
    [{ blob: 'package.json/blob' }, /package\.json is a file/],
    [{ coverage: { html: 'out/old.json' } }, /old\.json is a file/],
    [{ json: 'x'.repeat(300) }, /ENAMETOOLONG/],
    [{ json: 'new/a', junit: './new/a' }, /overwrite each other/],
    [{ json: 'new/a', coverage: { html: 'new/a/html' } }, /overwrite each other/],
    [{ timeline: 'new/index.html', coverage: { html: 'new' } }, /overwrite each other/],
  ]) {
    await t.test(`refuses ${JSON.stringify(options).slice(0, 80)}`, () =>
      assert.rejects(check(options), { name: 'UsageError', message }),
    );
  }
  assert.deepEqual(listing(), before);
});
