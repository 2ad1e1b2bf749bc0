import { pathToFileURL } from 'node:url';
import type { OutlineRecord, RunMessage } from '../core/protocol/records.js';
import type { LineSpan, LineTarget, PartSelection } from '../core/protocol/selection.js';
import type { TestName } from '../core/results.js';

export interface DeclaredTest {
  readonly name: TestName;
  /** The lines of the test file whose calls led to the declaration. */
  lines(): readonly number[];
}

/** The record that fails a file under `--forbid-only`. */
export const FOCUS_ERROR = {
  type: 'error',
  error: { message: 'The file has a focused test (.only), and --forbid-only is set.' },
} as const;

export const isWithin = (lines: readonly number[], [first, last]: LineSpan): boolean =>
  lines.some((line) => line >= first && line <= last);

/** The current stack, deep enough to reach from a runner's code into the test file. */
export function declarationStack(): string {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 100;
  const { stack } = new Error();
  Error.stackTraceLimit = limit;
  return String(stack);
}

/** The lines of `file` that a stack trace passes through. */
export function linesIn(stack: string | undefined, file: string): number[] {
  const forms = [file, pathToFileURL(file).href];
  const frames = (stack ?? '').split('\n').filter((frame) => forms.some((form) => frame.includes(form)));
  return frames.map((frame) => Number(/:(\d+):\d+\)?$/.exec(frame)?.[1]));
}

/** The positions of a part's tests, from the first up to the next part's first. The last part has no end. */
export function rangeOf({ index, count, starts }: PartSelection, testCount: number): [from: number, to: number] {
  const startOf = (part: number): number =>
    part === count ? Number.POSITIVE_INFINITY : (starts?.[part] ?? Math.ceil((part * testCount) / count));
  return [startOf(index), startOf(index + 1)];
}

function testsAt({ calls }: LineTarget, tests: readonly DeclaredTest[]): number[] {
  const lines = tests.map((test) => test.lines());
  const declaredIn = (call: LineSpan): number[] =>
    lines.flatMap((own, position) => (isWithin(own, call) ? position : []));
  return calls.map(declaredIn).find((positions) => positions.length > 0) ?? [];
}

/** Applies the selection of a `run` message to the tests that its file declares. */
export class Selector {
  readonly #selection: RunMessage['selection'];
  readonly #selected: number[] = [];
  #tests: readonly DeclaredTest[] = [];
  #range: readonly [number, number] = [0, 0];

  constructor({ selection }: RunMessage) {
    this.#selection = selection;
  }

  /** Returns the positions of the tests to run. Call it again when the list has grown: earlier choices stand. */
  choose(tests: readonly DeclaredTest[]): ReadonlySet<number> {
    const selection = this.#selection;
    const known = this.#tests.length;
    if (selection?.kind === 'part' && known === 0) this.#range = rangeOf(selection, tests.length);
    const atLines = new Set(this.#targets.flatMap((target) => testsAt(target, tests)));
    const [from, to] = this.#range;
    for (let position = known; position < tests.length; position++) {
      if (atLines.has(position) || (position >= from && position < to)) this.#selected.push(position);
    }
    this.#tests = tests;
    return new Set(this.#selected);
  }

  outline(): OutlineRecord {
    const missed = this.#targets.filter((target) => testsAt(target, this.#tests).length === 0);
    const tests = this.#tests.map(({ name }) => name);
    return {
      type: 'outline',
      outline: { tests, selected: this.#selected, missedLines: missed.map(({ line }) => line) },
    };
  }

  get #targets(): readonly LineTarget[] {
    return this.#selection?.kind === 'lines' ? this.#selection.targets : [];
  }
}

/** How to read and change one runner's tree of suites and tests. */
export interface TreeAccess<Node> {
  /** `undefined` for a test. */
  childrenOf(node: Node): readonly Node[] | undefined;
  setChildren(suite: Node, children: Node[]): void;
  /** `path` holds the suites around the test, without the root, and then the test. */
  describe(test: Node, path: readonly Node[]): DeclaredTest;
}

/**
 * Removes the tests that are not selected, and the suites that this empties, so that their hooks don't run.
 * A suite that never had a test stays as long as its parent does, since a runner may fail it.
 */
export function pruneTree<Node>(root: Node, message: RunMessage, access: TreeAccess<Node>): OutlineRecord {
  const collect = (node: Node, path: readonly Node[]): DeclaredTest[] =>
    access.childrenOf(node)?.flatMap((child) => collect(child, [...path, child])) ?? [access.describe(node, path)];
  const selector = new Selector(message);
  const selected = selector.choose(collect(root, []));
  let [position, keptTests] = [0, 0];
  const prune = (node: Node): boolean => {
    const [positionBefore, keptBefore] = [position, keptTests];
    const children = access.childrenOf(node);
    if (children) access.setChildren(node, children.filter(prune));
    else if (selected.has(position++)) keptTests++;
    return keptTests > keptBefore || position === positionBefore;
  };
  if (!prune(root)) access.setChildren(root, []);
  return selector.outline();
}
