// The text of test files for a sandbox. Every body has `assert`, `fs`, `trace(value)` and `delay(ms)` in scope.

const TOOLS = [
  `const trace = (value) => fs.appendFileSync(process.env.TRACE, JSON.stringify(value) + '\\n');`,
  'const delay = (ms) => new Promise((resolve) => setTimeout(resolve, ms));',
].join(' ');
const NODE_TEST = '{ test, describe, before, beforeEach, after, afterEach, mock }';

export const commonJs = (body) =>
  `const assert = require('node:assert/strict'); const fs = require('node:fs'); ${TOOLS}\n${body}\n`;
export const esModule = (body) =>
  `import assert from 'node:assert/strict'; import fs from 'node:fs'; ${TOOLS}\n${body}\n`;

export const nodeTest = (body) => commonJs(`const ${NODE_TEST} = require('node:test');\n${body}`);
export const nodeTestEsm = (body) => esModule(`import ${NODE_TEST} from 'node:test';\n${body}`);

export const PASSING = nodeTest(`test('passes', () => assert.ok(true));`);
export const FAILING = nodeTest(`test('fails', () => assert.equal(1, 2));`);

/** `count` files, test/0.test.js and so on, with the same text or with what a function makes of their number. */
export function numbered(count, text, extension = 'js') {
  const entry = (_, i) => [`test/${i}.test.${extension}`, typeof text === 'function' ? text(i) : text];
  return Object.fromEntries(Array.from({ length: count }, entry));
}
