import type { ChildRecord, RunMessage } from '../../../core/protocol/records.js';
import { declarationStack, linesIn, pruneTree } from '../../../host/selection.js';
import { wrapMethod } from '../../../host/wrap-method.js';
import type { Runnable, Runner, Suite } from './api.js';

const stacks = new WeakMap<object, string>();

const isSuite = (node: Suite | Runnable): node is Suite => 'suites' in node;

/** Notes where each test is declared, which Mocha does not. Call it before any test file loads. */
export function locateTests(root: Suite): void {
  wrapMethod<[Runnable]>(Object.getPrototypeOf(root), 'addTest', (proceed, [test]) => {
    stacks.set(test, declarationStack());
    return proceed();
  });
}

/** Leaves only the selected tests under the runner's root suite. Returns the `outline` record. */
export function selectTests(runner: Runner, root: Suite, message: RunMessage): ChildRecord {
  // Mocha reports nothing of a test that --grep leaves out.
  const isReported = (test: Runnable): boolean =>
    runner.grepTotal({ eachTest: (visit: (test: Runnable) => void) => visit(test) } as unknown as Suite) > 0;
  return pruneTree<Suite | Runnable>(root, message, {
    childrenOf: (node) => (isSuite(node) ? [...node.tests.filter(isReported), ...node.suites] : undefined),
    setChildren: (suite, children) =>
      Object.assign(suite, { tests: children.filter((node) => !isSuite(node)), suites: children.filter(isSuite) }),
    describe: (test) => ({
      name: test.titlePath().map(String),
      lines: () => linesIn(stacks.get(test), message.absolutePath),
    }),
  });
}
