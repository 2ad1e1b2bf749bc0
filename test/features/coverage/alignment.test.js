import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findShift } from '#src/features/coverage/v8/alignment.js';

const SOURCE = `/* The answer to it all, worked out at great length. */\nconst answer = 42;\nmodule.exports = answer;\n`;

test('a source is found behind a wrapper, also with a keyword swapped as rewire does', () => {
  for (const wrapper of ['', '(function () { ', '(function () {\n']) {
    for (const body of [SOURCE, SOURCE.replace('const', 'let  ')]) {
      assert.equal(findShift(SOURCE, `${wrapper}${body}\n})`), wrapper.length, wrapper + body);
    }
  }
});

test('a text whose characters have moved is not the source', () => {
  assert.equal(findShift(SOURCE, `(function () {\n${SOURCE.replace('const', 'var')}\n})`), undefined);
});
