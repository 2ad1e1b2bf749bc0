import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { leadingComments, readHead } from '#src/plan/file-head.js';
import { parsePragmas } from '#src/plan/pragmas.js';
import { sandbox } from '../support/sandbox.js';

const parse = (text, name = 'a.js') => parsePragmas(leadingComments(text, name).comments, name);

test('reads every pragma', () => {
  const { requirements, ...rest } = parse(`#!/usr/bin/env node
    // @requires-package @aws-sdk/* >=3 <5 (fail) -- needs the SDK (any part) -- really
    /** @forbids-os win32 */
    /*
     * @group slow, db
     * @paralane-lock database     no two files that hold it run at once
     * @paralane-serial
     * @paralane-isolate
     * @paralane-timeout 10m
     */`);
  assert.deepEqual(rest, {
    groups: ['slow', 'db'],
    locks: ['database'],
    serial: true,
    isolate: true,
    timeoutMs: 600_000,
  });
  assert.deepEqual(JSON.parse(JSON.stringify(requirements)), [
    {
      kind: 'package',
      subject: '@aws-sdk/*',
      range: '>=3 <5',
      forbidden: false,
      outcome: 'fail',
      message: 'needs the SDK (any part) -- really',
      place: 'a.js:2',
    },
    { kind: 'os', subject: 'win32', forbidden: true, place: 'a.js:3' },
  ]);
});

for (const [name, text] of [
  ['strict.js', `'use strict';\n// @group yes\nrun();\n// @group no`],
  [
    'prose.ts',
    '// Use @group no for that.\n// @requires module:fs\n// @ts-check\n// @group yes\nconst a = `\n// @group no`;',
  ],
  ['OneTest.php', '<?php declare(strict_types=1);\nnamespace A;\nuse B\\C;\n/** @group yes */\n#[Small]\n// @group no'],
  ['TwoTest.php', '<?php\n/** @requires PHP 8 */\n# @group yes\nclass A {}\n# @group no'],
  ['check.sh', '#!/bin/sh\r\n# @group yes\r\nset -e\r\n# @group no'],
]) {
  test(`reads only the head of ${name}`, () => assert.deepEqual(parse(text, name).groups, ['yes']));
}

for (const [pragma, message, hint] of [
  ['@requires-pakage pg', /is not a pragma/, /@requires-package/],
  ['@require-env CI', /is not a pragma/, /@requires-env/],
  ['@paralane-seriall', /is not a pragma/, /@paralane-serial/],
  ['@requires-package', /names nothing/, /pg/],
  ['@requires-env CI (error)', /not an outcome/, /\(fail\)/],
  ['@group gr\ufffdn', /unknown encoding/, /UTF-8/],
  ['@paralane-lock', /names no lock/, /database/],
  ['@paralane-timeout 5000', /takes a duration/, /30s/],
]) {
  test(`refuses ${pragma}, with file and line`, () => {
    assert.throws(() => parse(`// about\r\n// ${pragma}\r\n`), {
      message: RegExp(`^a\\.js:2: .*${message.source}`),
      hint,
    });
  });
}

test('finds a pragma below a header of any length, in any encoding', (t) => {
  const box = sandbox(t);
  const lines = fc.oneof(fc.nat(2000), fc.integer({ min: 40, max: 60 }));
  const opening = fc.constantFrom(['/*', '*/'], ['//', ''], ['"use strict";//', '']);
  fc.assert(
    fc.property(lines, opening, fc.constantFrom('utf8', 'utf16le'), (count, [open, close], encoding) => {
      const head = `\ufeff${open}\r\n${'// é and the rest\r\n'.repeat(count)}${close}// @group prüfung\r\n`;
      const bytes = Buffer.from(`${head}${'run();\r\n// @group no\r\n'.repeat(count)}`, encoding);
      box.write({ 'a.js': bytes });
      const { size, comments } = readHead(box.path('a.js'));
      assert.deepEqual([size, parsePragmas(comments, 'a.js').groups], [bytes.length, ['prüfung']]);
    }),
    { seed: 1, numRuns: 60 },
  );
});
