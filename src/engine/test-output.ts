import type { ChildRecord } from '../core/protocol/records.js';
import { fullName, type TestName } from '../core/results.js';

/** This much is kept from each end of a test's output. */
const KEPT_BYTES = 4 * 1024;
/** The most characters that are kept for all the passed tests of one file, and for all the failed ones. */
const FILE_LIMITS = { passed: 32 * 1024, failed: 512 * 1024 };

const encloses = (outer: TestName, inner: TestName): boolean =>
  outer.length < inner.length && outer.every((part, index) => part === inner[index]);

/**
 * Gives each test of a file what it printed, within the file's limits. A host notes the size of the output as a test
 * starts and as it ends, or else the test's result comes with its output.
 */
export class TestOutputs {
  readonly #read: (from: number, to: number, keptBytes: number) => string;
  /** By the full name of a running test. */
  readonly #printed = new Map<string, string>();
  readonly #room = { ...FILE_LIMITS };
  #offset: number | undefined;

  constructor(read: (from: number, to: number, keptBytes: number) => string) {
    this.#read = read;
  }

  /** `running` holds the tests and suites that had started before this record, the innermost last. */
  attach(record: ChildRecord, running: readonly TestName[]): ChildRecord {
    if ('outputSize' in record && record.outputSize !== undefined) this.#readUpTo(record.outputSize, running);
    if (record.type !== 'test-end' || (this.#printed.size === 0 && !record.test.output)) return record;
    const { test } = record;
    const output = test.output ?? this.#printed.get(fullName(test.name))?.trimEnd();
    this.#printed.delete(fullName(test.name));
    if (!output) return record;
    const kind = test.outcome === 'failed' ? 'failed' : 'passed';
    const fits = output.length <= this.#room[kind];
    if (fits) this.#room[kind] -= output.length;
    return { ...record, test: { ...test, output: fits ? output : undefined } };
  }

  #readUpTo(to: number, running: readonly TestName[]): void {
    const from = this.#offset ?? to;
    this.#offset = to;
    const innermost = running.at(-1);
    // While tests run concurrently, nothing tells whose a line is.
    if (to <= from || !innermost || !running.slice(0, -1).every((outer) => encloses(outer, innermost))) return;
    const before = this.#printed.get(fullName(innermost)) ?? '';
    if (before.length < KEPT_BYTES) this.#printed.set(fullName(innermost), before + this.#read(from, to, KEPT_BYTES));
  }
}
