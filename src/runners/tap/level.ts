import { plural } from '../../core/text.js';
import type { Point } from './point.js';

/** The points and the plan of a stream, or of one subtest in it. */
export class Level {
  readonly name: string | undefined;
  count = 0;
  hasFailure = false;
  /** The name that a `# Subtest` comment has given to the next subtest. */
  announced: string | undefined;
  /** The point that stood before this subtest, in the form with braces. */
  opener: Point | undefined;
  #plan: { readonly first: number; readonly last: number; readonly isTrailing: boolean } | undefined;
  #problem: string | undefined;
  /** Test numbers that came early, or in place of another. */
  readonly #unexpected = new Set<number>();
  readonly #missing = new Set<number>();

  constructor(name?: string) {
    this.name = name;
  }

  get hasPlan(): boolean {
    return this.#plan !== undefined;
  }

  /** Whether the plan is met. */
  get isComplete(): boolean {
    return this.#plan !== undefined && this.count >= this.#planned;
  }

  get #planned(): number {
    return this.#plan ? Math.max(0, this.#plan.last - this.#plan.first + 1) : 0;
  }

  addPlan(first: number, last: number): void {
    if (this.#plan) this.#problem ??= 'There is more than one plan.';
    else if (first !== 1) this.#problem ??= `The plan ${first}..${last} does not begin at 1.`;
    this.#plan ??= { first, last, isTrailing: this.count > 0 };
  }

  /** Points may come in any order, but each number must come once. */
  addPoint({ number = this.count + 1 }: Point): void {
    const expected = ++this.count;
    if (this.#plan?.isTrailing) this.#problem ??= 'The plan stands neither before nor after all tests.';
    if (number === expected) return;
    if (!this.#unexpected.delete(expected)) this.#missing.add(expected);
    if (!this.#missing.delete(number)) this.#unexpected.add(number);
  }

  /** What would be wrong with this level if it ended here. */
  findProblem(): string | undefined {
    const tests = plural(this.count, 'test');
    if (!this.#plan)
      return this.count > 0 ? `There is no plan for the ${tests} that ran.` : 'There is no plan and no test.';
    if (this.#problem) return this.#problem;
    if (this.count !== this.#planned) return `The plan is ${this.#plan.first}..${this.#plan.last}, but ${tests} ran.`;
    const [missing] = this.#missing;
    if (missing === undefined) return undefined;
    return `Test ${missing} of the plan never ran, and another number stands for it.`;
  }
}
