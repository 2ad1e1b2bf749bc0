// What the calls in a test file's source tell of its tests, without running it.
import fs from 'node:fs';
import type { CallExpression, Node } from '@babel/types';
import type { LineSpan, LineTarget } from '../../core/protocol/selection.js';
import { decodeText } from '../../core/text.js';
import { parseSource } from '../../plan/syntax-tree.js';

export interface Call {
  readonly span: LineSpan;
  /** The names that lead to the function, such as `test`, `only` and `each`. */
  readonly names: readonly string[];
  readonly takesFunction: boolean;
}

function namesOf(node: Node): string[] {
  if (node.type === 'Identifier') return [node.name];
  if (node.type === 'MemberExpression') return [...namesOf(node.object), ...namesOf(node.property)];
  if (node.type === 'TaggedTemplateExpression') return namesOf(node.tag);
  return node.type === 'CallExpression' ? namesOf(node.callee) : [];
}

/** A file's calls, each before those inside it, or `undefined` if it is neither JavaScript nor TypeScript. */
export function callsIn(file: string): Call[] | undefined {
  const tree = parseSource(file, decodeText(fs.readFileSync(file)));
  const calls: Call[] = [];
  // A stack of its own, since a long chain of expressions would overflow the call stack.
  for (const pending: unknown[] = [tree?.program]; pending.length > 0; ) {
    const node = pending.pop() as Node | undefined;
    if (node?.type === 'CallExpression') calls.push(toCall(node));
    if (Array.isArray(node) || node?.type) for (const child of Object.values(node).reverse()) pending.push(child);
  }
  return tree && calls;
}

function toCall({ loc, callee, arguments: args }: CallExpression): Call {
  const takesFunction = args.some(({ type }) => type.endsWith('FunctionExpression'));
  return { span: [loc?.start.line ?? 0, loc?.end.line ?? 0], names: namesOf(callee), takesFunction };
}

const isTest = ({ names, takesFunction }: Call): boolean =>
  takesFunction &&
  names.some((name) => /^(?:[fx]?it|x?test|specify)$/.test(name)) &&
  !names.some((name) => /^(?:describe|suite)$/.test(name));

/** A line inside a test never selects more than that test, even if the test turns out not to be declared. */
export function targetAt(calls: readonly Call[], line: number): LineTarget {
  const enclosing = calls.filter(({ span: [first, last] }) => first <= line && line <= last);
  const tests = enclosing.filter(isTest);
  const inner = enclosing.slice(tests[0] ? enclosing.indexOf(tests[0]) : 0);
  return { line, calls: inner.map(({ span }) => span).reverse(), subtest: tests.slice(1).at(-1)?.span };
}

/** The line of the first call that focuses a test or a suite. */
export function focusedLine(calls: readonly Call[]): number | undefined {
  const isFocus = ({ names, takesFunction }: Call): boolean =>
    takesFunction && (names.includes('only') || /^f(?:it|describe)$/.test(names.join()));
  return calls.find(isFocus)?.span[0];
}
