import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { test } from 'node:test';
import { REPOSITORY, sandbox } from '../../../support/sandbox.js';
import { nodeTest } from '../../../support/sources.js';
import { SIGN } from '../support.js';

test("gives the map that c8 itself gives, by the project's config and ignore comments", async (t) => {
  const calls = (n) =>
    nodeTest(
      `require('../src/sign.js').sign(${n}); require('../src/pick.js')(${n}); require('../lib/a.js'); require('../lib/a.cjs');`,
    );
  const box = sandbox(t, {
    '.c8rc.json': { include: ['src', 'lib/*.cjs'], extension: ['.js'], 'check-coverage': true, lines: 99 },
    'src/sign.js': SIGN,
    'src/pick.js': `module.exports = (n) => {
      for (const m of [n, n]) if (m > 0 && m < 5) continue;
      /* c8 ignore next 3 */
      if (n > 9) {
        throw new Error();
      }
      return n ? n < 0 || n : () => 0;
    };`,
    'lib/a.js': 'exports.a = 1;',
    'lib/a.cjs': 'exports.a = 1;',
    ...Object.fromEntries([1, -1, 7].map((n) => [`test/${n}.test.js`, calls(n)])),
  });
  const { output } = await box.run(['coverage', '--raw=raw.json', '--chunk-size=auto'], { exit: 1 });
  assert.match(output, /Coverage of lines is .* below the threshold of 99%/);

  const c8 = [path.join(REPOSITORY, 'node_modules/c8/bin/c8.js'), '--reporter=json', '--check-coverage=false'];
  execFileSync(process.execPath, [...c8, process.execPath, '--test'], { cwd: box.root, env: box.env() });
  const essence = (name) =>
    Object.values(JSON.parse(box.read(name))).map(({ path, statementMap, branchMap, s, f, b }) => ({
      path,
      statementMap,
      branchLines: Object.values(branchMap).map(({ line }) => line),
      s,
      f,
      b,
    }));
  assert.deepEqual(essence('raw.json'), essence('coverage/coverage-final.json'));
});
