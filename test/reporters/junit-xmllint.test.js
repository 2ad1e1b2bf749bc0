// @requires-command xmllint
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import fc from 'fast-check';
import { junitReport } from '#src/reporters/junit.js';
import { oddRun, oddText, SEEDED, summaryOf } from './runs.js';

test('the report is well-formed with any character, and no text adds or hides a case', () => {
  const everyLowCharacter = String.fromCharCode(...Array(0x100).keys());
  const texts = [everyLowCharacter, ...fc.sample(oddText, SEEDED)];
  const input = junitReport(summaryOf(texts.flatMap(oddRun), { problems: texts }));
  const count = (path) =>
    Number(execFileSync('xmllint', ['--xpath', `number(${path})`, '-'], { input, encoding: 'utf8' }));
  assert.deepEqual([count('count(//testcase)'), count('/testsuites/@tests')], [9 * texts.length, 9 * texts.length]);
});
