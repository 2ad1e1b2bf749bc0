import type { Function as FunctionNode, Node } from '@babel/types';
import type { Span } from '../shape.js';

export const LOOPS = new Set([
  'ForStatement',
  'ForInStatement',
  'ForOfStatement',
  'WhileStatement',
  'DoWhileStatement',
]);

/** What Istanbul counts as a statement, besides initial values and the bodies of short arrow functions. */
export const STATEMENTS = new Set([
  ...LOOPS,
  ...['Expression', 'Break', 'Continue', 'Debugger', 'Return', 'Throw', 'Try', 'If', 'Switch', 'With', 'Labeled'].map(
    (kind) => `${kind}Statement`,
  ),
]);

const NO_CHILDREN = new Set(['loc', 'extra', 'leadingComments', 'trailingComments', 'innerComments']);

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.type === 'string';

/** A node's children, in the order of the text. */
export function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const key in node) {
    const value: unknown = node[key as keyof Node];
    if (typeof value !== 'object' || NO_CHILDREN.has(key)) continue;
    if (isNode(value)) children.push(value);
    else if (Array.isArray(value)) for (const item of value) if (isNode(item)) children.push(item);
  }
  return children.length > 1 ? children.sort((a, b) => Number(a.start) - Number(b.start)) : children;
}

export function spanOf({ loc }: Node): Span {
  return loc ? [loc.start.line, loc.start.column, loc.end.line, loc.end.column] : [1, 0, 1, 0];
}

/** Whether V8 starts a new range where a node ends. A label leaves that to the loop that it names. */
export function isFollowedByCounter(node: Node): boolean {
  if (node.type === 'LabeledStatement') return !LOOPS.has(node.body.type);
  return LOOPS.has(node.type) || /^(?:If|Switch|Try)Statement$/.test(node.type);
}

/** Whether a node adds a path through its function, for McCabe's cyclomatic complexity. */
export function isDecision(node: Node): boolean {
  if (node.type === 'SwitchCase') return Boolean(node.test);
  if (node.type === 'AssignmentExpression') return ['&&=', '||=', '??='].includes(node.operator);
  return (
    LOOPS.has(node.type) || /^(?:IfStatement|ConditionalExpression|LogicalExpression|CatchClause)$/.test(node.type)
  );
}

function textOf(key: Node | null | undefined): string | undefined {
  if (key?.type === 'Identifier') return key.name;
  if (key?.type === 'StringLiteral') return key.value;
  if (key?.type === 'PrivateName') return `#${key.id.name}`;
  return key?.type === 'MemberExpression' && !key.computed ? textOf(key.property) : undefined;
}

/** A function's own name, or else that of what it is assigned to. */
export function nameOf(fn: FunctionNode, parent: Node | undefined): string | undefined {
  if ('id' in fn && fn.id) return fn.id.name;
  const named = 'key' in fn ? fn : parent;
  if (named && 'key' in named) return 'computed' in named && named.computed ? undefined : textOf(named.key);
  if (named?.type === 'VariableDeclarator') return textOf(named.id);
  return named?.type === 'AssignmentExpression' ? textOf(named.left) : undefined;
}
