import type { Node } from '@babel/types';
import { childrenOf } from './nodes.js';

const isFunction = (node: Node): boolean => /Function|Method$|^Class(?:Declaration|Expression)$/.test(node.type);
const holdsFunction = (node: Node): boolean => isFunction(node) || childrenOf(node).some(holdsFunction);

/**
 * V8 rewrites a `for (let …; …; …)` that makes a function, to give each round its own variables. The counter for the
 * code after it then counts rounds, and stays at zero when there are none.
 */
export function hasWrongCounterAfter(node: Node): boolean {
  if (node.type !== 'ForStatement' || node.init?.type !== 'VariableDeclaration') return false;
  return node.init.kind !== 'var' && holdsFunction(node);
}

/** The statements in a node that jump past its end. A jump to one of `labels` stays inside the node. */
export function jumpsOutOf(node: Node, labels: readonly string[], isCaught = false): Node[] {
  if (isFunction(node)) return [];
  if (node.type === 'ReturnStatement' || (node.type === 'ThrowStatement' && !isCaught)) return [node];
  if (node.type === 'BreakStatement' || node.type === 'ContinueStatement') {
    return node.label && !labels.includes(node.label.name) ? [node] : [];
  }
  const inner = node.type === 'LabeledStatement' ? [...labels, node.label.name] : labels;
  const catches = (child: Node): boolean =>
    node.type === 'TryStatement' && child === node.block && Boolean(node.handler);
  return childrenOf(node).flatMap((child) => jumpsOutOf(child, inner, isCaught || catches(child)));
}
