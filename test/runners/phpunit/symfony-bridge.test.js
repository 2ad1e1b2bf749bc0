// @requires-command phpunit
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sandbox } from '../../support/sandbox.js';
import { MAJOR, phpunitXml, testFiles } from './sources.js';

const deprecated = (message) => `@trigger_error('${message}', E_USER_DEPRECATED);`;
const triggers = (message) => `function testIt() { ${deprecated(message)} $this->assertTrue(true); }`;
const expects = `use Symfony\\Bridge\\PhpUnit\\ExpectDeprecationTrait;
  /** @group legacy */ function testIt() { $this->expectDeprecation('expected'); ${deprecated('expected')} }
  /** @group legacy */ function testExcused() { ${deprecated('excused')} $this->assertTrue(true); }`;
const LISTENER = '<listeners><listener class="Symfony\\Bridge\\PhpUnit\\SymfonyTestsListener"/></listeners>';

for (const chunkSize of [1, 'auto']) {
  test(`chunk size ${chunkSize}: the bridge's limits hold for the whole run`, { skip: MAJOR > 9 }, async (t) => {
    const box = sandbox(t, {
      'phpunit.xml': phpunitXml('', undefined, LISTENER),
      'bootstrap.php': `<?php require_once 'Symfony/Bridge/PhpUnit/autoload.php'; ${deprecated('at boot')}`,
      ...testFiles({ A: triggers('one'), B: triggers('two'), Old: expects }),
    });
    const run = (limit, exit) =>
      box.run([`--chunk-size=${chunkSize}`, '--parallel=1', '--sort=name'], {
        exit,
        env: { SYMFONY_DEPRECATIONS_HELPER: `max[total]=${limit}` },
      });
    const within = await run(3, 0);
    assert.deepEqual(within.files['tests/BTest.php'].notes.at(-1), { kind: 'deprecation', message: 'two' });
    assert.doesNotMatch(JSON.stringify(within.report), /excused|risky/);

    const { report } = await run(2, 1);
    assert.equal(report.counts.failed, 0);
    assert.match(report.problems.join(), /max\[total\]=2, and the run has 3/);
    if (chunkSize === 1) assert.deepEqual(Object.values((await run(0, 1)).outcomes), ['failed', 'failed', 'passed']);
  });
}
