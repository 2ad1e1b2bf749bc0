import { observeCalls } from '../../../host/wrap-method.js';
import { isSuite, type NodeTest, type Root } from './tree.js';

let hasLiftedTimeouts = false;

/** Takes the time limit off every test, suite and hook of this process, also where one sets its own. */
export function liftTimeouts(root: Root): void {
  if (hasLiftedTimeouts) return;
  hasLiftedTimeouts = true;
  for (const method of ['run', 'runHook']) {
    observeCalls(Object.getPrototypeOf(root), method, (test: Root) => Object.assign(test, { timeout: null }));
  }
}

type Focusable = NodeTest & { readonly only?: boolean; readonly diagnostics?: readonly string[] };

/** Without --test-only, Node notes an `only` as a diagnostic. With it, Node 20 gives every subtest an `only` too. */
export function hasFocusedTest(root: Root): boolean {
  const obeysOnly = (root as Focusable).only === true;
  const isFocused = (test: Focusable): boolean =>
    obeysOnly
      ? test.only === true || (isSuite(test) && test.subtests.some(isFocused))
      : test.diagnostics?.some((text) => text.startsWith("'only'")) || test.subtests.some(isFocused);
  return root.subtests.some(isFocused);
}
