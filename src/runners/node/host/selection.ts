// node:test starts tests while a file still declares others, so each test is chosen as it comes to run.
import type { ChildRecord, RunMessage } from '../../../core/protocol/records.js';
import { type DeclaredTest, declarationStack, isWithin, linesIn, Selector } from '../../../host/selection.js';
import { wrapMethod } from '../../../host/wrap-method.js';
import { watchTests } from './roots.js';
import { isSuite, type NodeTest, nameOf, type Root } from './tree.js';

interface Internals extends NodeTest {
  readonly root?: Root;
  /** Node 22 and later leave such a test out of their events. */
  readonly filteredByName?: boolean;
}

const SILENT_REPORTER = new Proxy({}, { get: () => () => {} });

const selections = new WeakMap<object, NodeSelection>();
let isPatched = false;

const declaredIn = (suite: Internals): Internals[] =>
  (suite.subtests as Internals[]).flatMap((test) =>
    isSuite(test) ? declaredIn(test) : test.filteredByName ? [] : test,
  );

/** All roots of a process have one prototype, which suites inherit. Hooks are tests with no parent. */
function patchTests(prototype: object): void {
  const selectionOf = (test: Internals) => (test.parent && test.root ? selections.get(test.root) : undefined);
  wrapMethod(prototype, 'run', (proceed, _args, test) => {
    selectionOf(test as Internals)?.beforeTest(test as Internals);
    return proceed();
  });
  wrapMethod(prototype, 'runHook', (proceed, _args, test) =>
    selectionOf(test as Internals)?.isEmptySuite(test as Internals) ? Promise.resolve() : proceed(),
  );
  isPatched = true;
}

/** Runs only the selected tests of one file. */
export class NodeSelection {
  readonly #message: RunMessage;
  readonly #send: (record: ChildRecord) => void;
  readonly #selector: Selector;
  readonly #stacks = new WeakMap<NodeTest, string>();
  readonly #stopWatching: (() => void) | undefined;
  readonly #choices = new Map<NodeTest, boolean>();
  #root: Root | undefined;

  /** Make it before the file loads. */
  constructor(message: RunMessage, send: (record: ChildRecord) => void) {
    this.#message = message;
    this.#send = send;
    this.#selector = new Selector(message);
    if (message.selection?.kind !== 'lines') return;
    this.#stopWatching = watchTests((test) => this.#stacks.set(test, declarationStack()));
  }

  attach(root: Root): void {
    if (!isPatched) patchTests(Object.getPrototypeOf(root));
    selections.set(root, this);
    this.#root = root;
  }

  /** Turns a test that is not selected into a skipped one that reports nothing. */
  beforeTest(test: NodeTest): void {
    if (this.#isSelected(test)) return;
    Object.assign(test, { fn: () => {}, skipped: true, expectedAssertions: undefined, reporter: SILENT_REPORTER });
    this.#send({ type: 'alive', left: nameOf(test) });
  }

  /** Whether this is a suite whose tests all run elsewhere, so that its hooks needn't run. */
  isEmptySuite(test: NodeTest): boolean {
    const tests = isSuite(test) ? declaredIn(test) : [];
    return tests.length > 0 && !tests.some((each) => this.#isSelected(each));
  }

  /** Sends the outline. Call it when the file is over. */
  finish(): void {
    this.#stopWatching?.();
    this.#choose();
    this.#send(this.#selector.outline());
  }

  #isSelected(test: NodeTest): boolean {
    if (test.parent?.parent && !isSuite(test.parent)) return this.#isSelectedSubtest(test);
    if (!this.#choices.has(test)) this.#choose();
    return this.#choices.get(test) ?? true;
  }

  /** A subtest runs with its parent, unless every target is another subtest. */
  #isSelectedSubtest(test: NodeTest): boolean {
    const { selection } = this.#message;
    if (selection?.kind !== 'lines') return true;
    const lines = this.#describe(test).lines();
    const parentLines = this.#describe(test.parent as NodeTest).lines();
    const targets = selection.targets.filter(({ calls }) => calls.some((call) => isWithin(parentLines, call)));
    const isWanted = targets.map(
      ({ subtest, calls }) => !subtest || isWithin(lines, subtest) || calls.some(([first]) => first === lines[0]),
    );
    return targets.length === 0 || isWanted.includes(true);
  }

  #choose(): void {
    const tests = this.#root ? declaredIn(this.#root) : [];
    const selected = this.#selector.choose(tests.map((test) => this.#describe(test)));
    for (const [position, test] of tests.entries()) {
      if (!this.#choices.has(test)) this.#choices.set(test, selected.has(position));
    }
  }

  #describe(test: NodeTest): DeclaredTest {
    return { name: nameOf(test), lines: () => linesIn(this.#stacks.get(test), this.#message.absolutePath) };
  }
}
