import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { outline } from '#src/features/coverage/ast/outline.js';
import { parseSource } from '#src/plan/syntax-tree.js';
import { REPOSITORY } from '../../../support/sandbox.js';
import { instrument, itemsOf, listItems } from './istanbul.js';

const shapeOf = (text, name = 'a.js') => outline(parseSource(name, text)).shape;
const statementLines = (text, name) => shapeOf(text, name).statements.map(([line]) => line);

function assertSameShape(text, name, options) {
  const theirs = itemsOf(instrument(text, name, options).coverage);
  assert.deepEqual(listItems({ shape: shapeOf(text, name), counts: [] }), theirs, name);
}

for (const folder of ['commander/lib', 'semver/classes', 'picomatch/lib', 'istanbul-lib-coverage/lib']) {
  test(`finds what Istanbul's instrumenter finds in ${folder}`, () => {
    const files = fs.readdirSync(path.join(REPOSITORY, 'node_modules', folder)).filter((name) => name.endsWith('.js'));
    assert.ok(files.length > 0);
    for (const name of files) {
      assertSameShape(fs.readFileSync(path.join(REPOSITORY, 'node_modules', folder, name), 'utf8'), name);
    }
  });
}

test('agrees with Istanbul on rarer syntax and on its ignore comments', () => {
  const text = `'use strict';
    export default async function* (a = 1, { b = a ?? 2 } = {}) { outer: for await (const x of a) continue outer; }
    export class A extends (B || C) { static s = 1; #p = () => this; f; static { go(); } #m() { return 1; } get [k || 1]() {} }
    const curried = (a) => (b) => (a && (b || a)) && f(a || b), o = { m() {}, get g() { debugger; } };
    do { try { x?.(); } catch { throw y; } finally { z ||= 1; } } while (0);
    switch (x) { case 1: /* istanbul ignore next */ case 2: break; default: }
    /* istanbul ignore next */ function gone() { return a ? b : c; }
    /* istanbul ignore if */ if (a) { b(); } else if (c) d(); else e();
    /* istanbul ignore else */ if (a) b();
    x = a ? /* istanbul ignore next */ b : c || /* istanbul ignore next */ d;`;
  assertSameShape(text, 'a.mjs');
});

test('agrees with Istanbul on TypeScript, where types count for nothing', () => {
  const text = `import type { A } from 'a';
    enum E { a = 1 }
    export function f(a: string): void;
    export function f<T>(a: T = <T>null, b?: number): T { return (a as T)! ?? b; }
    abstract class C<T> { constructor(private x = 1) {} abstract m(): void; readonly y: number = 2; }`;
  assertSameShape(text, 'a.ts', { parserPlugins: ['typescript'] });
  assert.deepEqual(statementLines('declare const a = 1;\nexport interface Row { id: number }', 'a.ts'), []);
});

test("knows c8's and Node's ignore comments", () => {
  const lines = ['a();', '/* c8 ignore next 2 */', 'b();', 'c();', 'd();', '/* v8 ignore start */', 'e();'];
  const more = ['/* v8 ignore stop */', '/* c8 ignore next */', 'f();', 'g();', '/* node:coverage disable */', 'h();'];
  assert.deepEqual(statementLines([...lines, ...more].join('\n')), [1, 5, 11]);
  assert.deepEqual(statementLines('/* istanbul ignore file */\na();'), []);
  assert.deepEqual(statementLines('a("/* c8 ignore start */");\nb();'), [1, 2]);
});

test('names functions, and gives each its own cyclomatic complexity', () => {
  const { functions } = shapeOf(`
    function plain() {}
    const loops = () => { for (;;) while (a && b) try {} catch {} };
    exports.outer = function () { if (a) return () => (a ? b : c ?? d); };
    class A { pick() { switch (a) { case 1: case 2: default: a ||= b; } } }`);
  assert.deepEqual(
    functions.map(({ name, complexity }) => `${name} ${complexity}`),
    ['plain 1', 'loops 5', 'outer 2', '(anonymous_3) 3', 'pick 4'],
  );
});

test('parses JSX, Flow and decorators, and gives up on other languages', () => {
  assert.deepEqual(statementLines('const a = <b>{c}</b>;'), [1]);
  assert.deepEqual(statementLines('// @flow\nconst a: ?number = 1;'), [2]);
  assert.deepEqual(statementLines('@sealed class A { @field() b = <T,>(c: T) => <i />; }', 'a.tsx'), [1, 1]);
  assert.equal(parseSource('a.coffee', 'square = (x) -> x * x'), undefined);
});
