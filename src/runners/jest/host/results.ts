import type { TestName, TestOutcome, TestResult } from '../../../core/results.js';
import { plural } from '../../../core/text.js';
import { joinErrors } from '../../../host/module-runner/several-errors.js';
import type { SnapshotSummary } from '../../../host/module-runner/snapshots.js';
import type { Session } from '../../../host/session.js';
import type { JestSettings } from '../protocol.js';
import type { CoverageData } from './coverage.js';
import { fromCircus, fromText, fromThrown } from './errors.js';

interface Block {
  readonly type: 'describeBlock';
  readonly name: string;
  readonly parent?: Block;
  readonly children: readonly (Block | CircusTest)[];
}

interface CircusTest {
  readonly type: 'test';
  readonly name: string;
  readonly parent: Block;
  readonly errors: readonly unknown[];
  readonly duration?: number | null;
  readonly invocations: number;
  readonly asyncError: Error;
}

export interface CircusEvent {
  readonly name: string;
  readonly test?: CircusTest;
}

export interface CircusState {
  readonly rootDescribeBlock: Block;
  readonly unhandledErrors: readonly unknown[];
  readonly describeRetryOptions?: WeakMap<Block, unknown>;
}

interface Assertion {
  readonly ancestorTitles?: readonly string[];
  readonly title: string;
  readonly status: string;
  readonly duration?: number | null;
  readonly invocations?: number;
  readonly failureMessages?: readonly string[];
}

/** What a Jest runner reports for a file. */
export interface FileReport {
  readonly testResults: readonly Assertion[];
  readonly testExecError?: unknown;
  readonly failureMessage?: string | null;
  readonly numFailingTests: number;
  readonly leaks?: boolean;
  readonly snapshot?: SnapshotSummary & { readonly unmatched: number; readonly uncheckedKeys: readonly string[] };
  readonly console?: readonly unknown[];
  readonly coverage?: CoverageData;
  readonly v8Coverage?: unknown;
}

export const NO_TESTS = 'Your test suite must contain at least one test.';
const OUTCOMES = ['passed', 'failed', 'todo'] as const;
const RETRY_TIMES = Symbol.for('RETRY_TIMES');

const testsOf = (node: Block | CircusTest): CircusTest[] =>
  node.type === 'test' ? [node] : node.children.flatMap(testsOf);

const blocksAround = (block: Block | undefined): Block[] => (block ? [...blocksAround(block.parent), block] : []);

/** Why Jest fails a run on a file's snapshots, where no test of the file has failed. */
export function snapshotFailure({ snapshot, numFailingTests, testExecError }: FileReport): string | undefined {
  if (!snapshot || numFailingTests > 0 || testExecError) return undefined;
  const { unchecked, uncheckedKeys, unmatched } = snapshot;
  if (unchecked > 0)
    return `Jest fails on ${plural(unchecked, 'obsolete snapshot')}, which -u removes: ${uncheckedKeys.join(', ')}`;
  return unmatched > 0
    ? `Jest fails on ${plural(unmatched, 'snapshot')} that did not match, though no test failed.`
    : undefined;
}

/** Sends the results of one file in one project: each as soon as it is final, and the rest from Jest's report. */
export class ResultSender {
  readonly #session: Session<JestSettings>;
  readonly #file: string;
  /** The project's name, where a file runs in several projects. */
  readonly #prefix: TestName;
  readonly #sent = new Map<CircusTest, TestOutcome>();
  readonly #mayBeRetried = new Set<CircusTest>();
  /** The tests and unhandled errors are copied, because Jest wipes the state of jest-circus with the file's globals. */
  #tests: readonly CircusTest[] = [];
  #unhandled: readonly unknown[] = [];

  constructor(session: Session<JestSettings>, file: string, prefix: TestName) {
    [this.#session, this.#file, this.#prefix] = [session, file, prefix];
  }

  /** `sandbox` is the global object of the file. */
  onEvent({ name: event, test }: CircusEvent, state: CircusState, sandbox: object): void {
    if (event === 'run_finish') this.#tests = testsOf(state.rootDescribeBlock);
    if (event === 'teardown') this.#unhandled = [...state.unhandledErrors];
    if (event === 'hook_success' && !test) this.#session.send({ type: 'alive' });
    if (!test || this.#sent.has(test)) return;
    if (event === 'test_start' && !this.#mayBeRetried.has(test))
      this.#session.send({ type: 'test-start', name: this.#nameOf(test) });
    if (event === 'test_skip') this.#end(test, this.#resultOf(test, 'skipped'));
    if (event === 'test_todo') this.#end(test, this.#resultOf(test, 'todo'));
    if (event !== 'test_done') return;

    const result = this.#resultOf(test, test.errors.length > 0 ? 'failed' : 'passed');
    const hasTriesLeft = result.outcome === 'failed' && test.invocations <= Number(Reflect.get(sandbox, RETRY_TIMES));
    if (hasTriesLeft || blocksAround(test.parent).some((block) => state.describeRetryOptions?.has(block))) {
      this.#mayBeRetried.add(test);
      this.#session.send({ type: 'alive' });
    } else {
      this.#end(test, result);
    }
  }

  /** Reconciles what was sent with Jest's report, which wins. Runners other than jest-circus give only the report. */
  finish(report: FileReport): void {
    const tests = this.#tests;
    for (const [index, assertion] of report.testResults.entries()) {
      const test = tests.length === report.testResults.length ? tests[index] : undefined;
      const outcome = OUTCOMES.find((known) => known === assertion.status) ?? 'skipped';
      const sent = test && this.#sent.get(test);
      if (sent && (sent === outcome || outcome !== 'failed')) continue;
      const result = this.#resultFromReport(assertion, outcome);
      if (sent) this.#session.send({ type: 'error', name: result.name, error: result.error ?? joinErrors([]) });
      else if (test || this.#sent.size === 0 || outcome === 'failed')
        this.#session.send({ type: 'test-end', test: result });
    }
    for (const error of this.#errorsOutsideTests(report)) this.#session.send({ type: 'error', error });
  }

  #errorsOutsideTests(report: FileReport) {
    if (report.testExecError && this.#unhandled.length > 0) return this.#unhandled.map(fromCircus);
    if (report.testExecError) return [fromThrown(report.testExecError)];
    if (report.testResults.length === 0) return [{ message: NO_TESTS }];
    if (report.leaks) return [{ message: "The file leaks memory, as Jest's detectLeaks option found." }];
    const isUnexplained = report.numFailingTests > 0 && !report.testResults.some(({ status }) => status === 'failed');
    return isUnexplained ? [fromText(report.failureMessage || 'Jest counted a failed test.')] : [];
  }

  #end(test: CircusTest, result: TestResult): void {
    this.#sent.set(test, result.outcome);
    this.#session.send({ type: 'test-end', test: result });
  }

  #nameOf(test: CircusTest): TestName {
    const blocks = blocksAround(test.parent).slice(1);
    return [...this.#prefix, ...[...blocks, test].map(({ name }) => String(name))];
  }

  #resultOf(test: CircusTest, outcome: TestOutcome): TestResult {
    const hasFailed = outcome === 'failed';
    return {
      name: this.#nameOf(test),
      outcome,
      durationMs: test.duration ?? 0,
      error: hasFailed ? joinErrors(Array.from(test.errors, fromCircus)) : undefined,
      line: hasFailed || this.#session.order.settings.needsAllLines ? this.#lineOf(test) : undefined,
      flaky: (outcome === 'passed' && test.invocations > 1) || undefined,
    };
  }

  #resultFromReport({ ancestorTitles = [], title, ...rest }: Assertion, outcome: TestOutcome): TestResult {
    return {
      name: [...this.#prefix, ...ancestorTitles, title].map(String),
      outcome,
      durationMs: rest.duration ?? 0,
      error: outcome === 'failed' ? joinErrors((rest.failureMessages ?? []).map(fromText)) : undefined,
      flaky: (outcome === 'passed' && (rest.invocations ?? 1) > 1) || undefined,
    };
  }

  #lineOf(test: CircusTest): number | undefined {
    const [, after = ''] = String(test.asyncError.stack).split(`${this.#file}:`);
    return Number.parseInt(after, 10) || undefined;
  }
}
