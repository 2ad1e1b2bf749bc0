import type { ChildRecord, RunMessage } from '../../../core/protocol/records.js';
import type { TestName } from '../../../core/results.js';
import { guardSnapshots, type SnapshotState } from '../../../host/module-runner/snapshots.js';
import { linesIn, pruneTree } from '../../../host/selection.js';

/** A describe block or a test of jest-circus. */
interface Node {
  readonly name: string;
  children?: readonly Node[];
  readonly asyncError?: Error;
}

interface Event {
  readonly name: string;
  readonly runtimeGlobals?: { readonly expect: { getState(): { snapshotState: SnapshotState } } };
}

/** Follows the jest-circus events of one file, and removes the tests that are not selected before any runs. */
export class JestSelection {
  /** The file has tests, but all of them run elsewhere. */
  isEmpty = false;
  readonly #message: RunMessage;
  readonly #prefix: TestName;
  readonly #send: (record: ChildRecord) => void;
  #globals: Event['runtimeGlobals'];

  /** `prefix` goes before each test's name. */
  constructor(message: RunMessage, prefix: TestName, send: (record: ChildRecord) => void) {
    this.#message = message;
    this.#prefix = prefix;
    this.#send = send;
  }

  onEvent(event: Event, { rootDescribeBlock: root }: { readonly rootDescribeBlock: Node }): void {
    const { selection, absolutePath } = this.#message;
    if (event.name === 'setup') this.#globals = event.runtimeGlobals;
    if (event.name !== 'run_start' || !selection || !this.#globals) return;
    guardSnapshots(this.#globals.expect.getState().snapshotState, selection, this.#send);
    const record = pruneTree(root, this.#message, {
      childrenOf: (node) => node.children,
      setChildren: (block, children) => Object.assign(block, { children }),
      describe: (test, path) => ({
        name: [...this.#prefix, ...path.map(({ name }) => String(name))],
        lines: () => linesIn(test.asyncError?.stack, absolutePath),
      }),
    });
    this.isEmpty = record.outline.tests.length > 0 && record.outline.selected.length === 0;
    this.#send(record);
  }
}
