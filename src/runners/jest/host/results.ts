import type { ChildRecord } from '../../../core/protocol/records.js';
import type { TestName, TestOutcome, TestResult } from '../../../core/results.js';
import { joinErrors } from '../../../host/module-runner/several-errors.js';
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
  readonly snapshot?: { readonly unchecked: number };
  readonly coverage?: Record<string, object>;
}

const RETRY_TIMES = Symbol.for('RETRY_TIMES');

const testsOf = (node: Block | CircusTest): CircusTest[] =>
  node.type === 'test' ? [node] : node.children.flatMap(testsOf);

const blocksAround = (block: Block | undefined): Block[] => (block ? [...blocksAround(block.parent), block] : []);

function outcomeOf(status: string): TestOutcome {
  return status === 'passed' || status === 'failed' || status === 'todo' ? status : 'skipped';
}

/** Sends the results of one file in one project: each as soon as it is final, and the rest from Jest's report. */
export class Results {
  readonly #send: (record: ChildRecord) => void;
  readonly #options: { readonly file: string; readonly prefix: TestName; readonly allLines: boolean };
  readonly #sent = new Map<CircusTest, TestOutcome>();
  /** Tests whose result a retry may yet replace. */
  readonly #held = new Set<CircusTest>();
  /** Copied from the state of jest-circus, which Jest wipes with the file's other globals. */
  #tests: readonly CircusTest[] = [];
  #unhandled: readonly unknown[] = [];

  constructor(send: (record: ChildRecord) => void, options: { file: string; prefix: TestName; allLines: boolean }) {
    this.#send = send;
    this.#options = options;
  }

  /** `sandbox` is the global object of the file. */
  onEvent({ name: event, test }: CircusEvent, state: CircusState, sandbox: object): void {
    if (event === 'run_finish') this.#tests = testsOf(state.rootDescribeBlock);
    if (event === 'teardown') this.#unhandled = [...state.unhandledErrors];
    if (event === 'hook_success' && !test) this.#send({ type: 'alive' });
    if (!test || this.#sent.has(test)) return;
    if (event === 'test_start' && !this.#held.has(test)) this.#send({ type: 'test-start', name: this.#nameOf(test) });
    if (event === 'test_skip') this.#end(test, this.#resultOf(test, 'skipped'));
    if (event === 'test_todo') this.#end(test, this.#resultOf(test, 'todo'));
    if (event !== 'test_done') return;

    const result = this.#resultOf(test, test.errors.length > 0 ? 'failed' : 'passed');
    const hasTriesLeft = result.outcome === 'failed' && test.invocations <= Number(Reflect.get(sandbox, RETRY_TIMES));
    if (hasTriesLeft || blocksAround(test.parent).some((block) => state.describeRetryOptions?.has(block))) {
      this.#held.add(test);
      this.#send({ type: 'alive' });
    } else {
      this.#end(test, result);
    }
  }

  /** Jest's report has the last word, and is all there is for a runner other than jest-circus. */
  finish(report: FileReport): void {
    const tests = this.#tests;
    for (const [index, assertion] of report.testResults.entries()) {
      const test = tests.length === report.testResults.length ? tests[index] : undefined;
      const outcome = outcomeOf(assertion.status);
      const sent = test && this.#sent.get(test);
      if (sent && (sent === outcome || outcome !== 'failed')) continue;
      const result = this.#reported(assertion, outcome);
      if (sent) this.#send({ type: 'error', name: result.name, error: result.error ?? joinErrors([]) });
      else if (test || this.#sent.size === 0 || outcome === 'failed') this.#send({ type: 'test-end', test: result });
    }
    for (const error of this.#errorsOutsideTests(report)) this.#send({ type: 'error', error });
  }

  #errorsOutsideTests(report: FileReport) {
    const unhandled = this.#unhandled;
    if (report.testExecError)
      return unhandled.length > 0 ? unhandled.map(fromCircus) : [fromThrown(report.testExecError)];
    if (report.testResults.length === 0) return [{ message: 'Your test suite must contain at least one test.' }];
    if (report.leaks) return [{ message: "The file leaks memory, as Jest's detectLeaks option found." }];
    const isUnexplained = report.numFailingTests > 0 && !report.testResults.some(({ status }) => status === 'failed');
    return isUnexplained ? [fromText(report.failureMessage || 'Jest counted a failed test.')] : [];
  }

  #end(test: CircusTest, result: TestResult): void {
    this.#sent.set(test, result.outcome);
    this.#send({ type: 'test-end', test: result });
  }

  #nameOf(test: CircusTest): TestName {
    const blocks = blocksAround(test.parent).slice(1);
    return [...this.#options.prefix, ...[...blocks, test].map(({ name }) => String(name))];
  }

  #resultOf(test: CircusTest, outcome: TestOutcome): TestResult {
    const hasFailed = outcome === 'failed';
    return {
      name: this.#nameOf(test),
      outcome,
      durationMs: test.duration ?? 0,
      error: hasFailed ? joinErrors(Array.from(test.errors, fromCircus)) : undefined,
      line: hasFailed || this.#options.allLines ? this.#lineOf(test) : undefined,
      flaky: (outcome === 'passed' && test.invocations > 1) || undefined,
    };
  }

  #reported({ ancestorTitles = [], title, ...rest }: Assertion, outcome: TestOutcome): TestResult {
    return {
      name: [...this.#options.prefix, ...ancestorTitles, title].map(String),
      outcome,
      durationMs: rest.duration ?? 0,
      error: outcome === 'failed' ? joinErrors((rest.failureMessages ?? []).map(fromText)) : undefined,
      flaky: (outcome === 'passed' && (rest.invocations ?? 1) > 1) || undefined,
    };
  }

  #lineOf(test: CircusTest): number | undefined {
    const [, after = ''] = String(test.asyncError.stack).split(`${this.#options.file}:`);
    return Number.parseInt(after, 10) || undefined;
  }
}
