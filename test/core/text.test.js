import assert from 'node:assert/strict';
import { test } from 'node:test';
import { describeExit } from '#src/core/command.js';
import { commandLine } from '#src/core/text.js';

test('a command line for Windows keeps each argument text', () => {
  for (const [arg, quoted] of [
    ['test/a.test.js:3', 'test/a.test.js:3'],
    ['', '""'],
    ['a&b|c', '"a&b|c"'],
    ['@scope,b', '"@scope,b"'],
    ['say "so"', '"say ""so"""'],
    ['C:\\a b\\', '"C:\\a b\\\\"'],
    ['\\"', '"\\\\"""'],
    ['50%', '"50%"'],
    ['a\\%PATH%', '"a\\\\"^%"PATH%"'],
  ]) {
    assert.equal(commandLine([arg], 'win32'), quoted);
  }
});

test("the status of a crash on Windows is shown as Windows' own documents show it", () => {
  assert.equal(describeExit({ code: 3221225477, signal: null }), 'exited with code 0xC0000005');
  assert.equal(describeExit({ code: 255, signal: null }), 'exited with code 255');
});
