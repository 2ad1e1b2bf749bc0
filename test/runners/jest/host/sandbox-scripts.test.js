import assert from 'node:assert/strict';
import { test } from 'node:test';
import vm from 'node:vm';
import { mayImport, SandboxScripts } from '#src/runners/jest/host/sandbox-scripts.js';

function compile(scripts, code, parsingContext = vm.createContext()) {
  return scripts.reusingIn(() => vm.compileFunction(code, ['given'], { filename: '/a.js', parsingContext }));
}

test('one compilation serves several sandboxes, each with its own globals and the right positions', () => {
  const written = [];
  const scripts = new SandboxScripts({ read: () => undefined, write: (file) => written.push(file) });
  const code = `return [given, globalThis.uses = (globalThis.uses ?? 0) + 1, new Error().stack];${' '.repeat(600)}`;
  const [given, uses, stack] = compile(scripts, code)('x');
  assert.deepEqual([given, uses, compile(scripts, code)()[1]], ['x', 1, 1]);
  assert.match(stack, new RegExp(`/a\\.js:1:${code.indexOf('new') + 1}`));
  assert.equal(compile(scripts, 'return 2;')(), 2);
  scripts.save();
  assert.deepEqual(written, ['/a.js']);
});

test('code that is no function body is refused as Jest would refuse it', () => {
  for (const code of ['return (;', '}); (function () {']) {
    assert.throws(() => compile(new SandboxScripts(), code), { name: 'SyntaxError' });
  }
});

test('import() counts in code, and not in the types of a comment', () => {
  const texts = [
    'x = import("a")',
    'import /* lazily */ ("a")',
    '/** @type {import("a")} */\n * {import("b")}',
    'reimport(1)',
  ];
  assert.deepEqual(texts.map(mayImport), [true, true, false, false]);
});
