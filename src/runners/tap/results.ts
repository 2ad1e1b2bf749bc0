// From the points of a TAP stream to results. Only innermost points count as tests, as they do for their producers.
import type { ChildRecord } from '../../core/protocol/records.js';
import type { TestName, TestResult } from '../../core/results.js';
import { errorOf } from './diagnostics.js';
import { Level } from './level.js';
import type { Point } from './point.js';

const MAX_DIAGNOSTIC_CHARACTERS = 64 * 1024;
/** A point's output takes no more lines once it is this long. */
const MAX_OUTPUT_CHARACTERS = 8 * 1024;

export class ResultBuilder {
  readonly root = new Level();
  readonly #levels = [this.root];
  readonly #emit: (record: ChildRecord) => void;
  /** The comment that tape prints as a test begins. Its assertions are the points. */
  #heading: string | undefined;
  #running: TestName | undefined;
  /** The lines that are not TAP, since the last point or the start of the test. */
  #output = '';
  /** A failure whose diagnostics may follow. */
  #held: { test: TestResult; description: string; lines: string[]; size: number } | undefined;

  constructor(emit: (record: ChildRecord) => void) {
    this.#emit = emit;
  }

  get depth(): number {
    return this.#levels.length - 1;
  }

  get isHolding(): boolean {
    return this.#held !== undefined;
  }

  /** The level at this depth, which opens it if need be. Deeper ones stay open until their point comes. */
  levelAt(depth: number): Level {
    while (this.depth < depth) {
      const parent = this.#levels.at(-1) as Level;
      this.#levels.push(new Level(parent.announced));
      parent.announced = undefined;
    }
    return this.#levels[depth] as Level;
  }

  heading(text: string | undefined): void {
    this.#heading = text;
    this.#setRunning(text === undefined ? undefined : [text]);
  }

  announce(depth: number, name: string): void {
    this.#heading = undefined;
    this.levelAt(depth).announced = name;
    this.#setRunning([...this.#path(depth), name]);
  }

  point(depth: number, point: Point): void {
    const level = this.levelAt(depth);
    level.addPoint(point);
    if (point.opensBlock) {
      this.announce(depth, point.description);
      this.levelAt(depth + 1).opener = point;
    } else this.#conclude(depth, point);
  }

  closeBlock(depth: number): void {
    const opener = this.#levels[depth + 1]?.opener;
    if (opener) this.#conclude(depth, opener);
  }

  diagnostic(line: string): void {
    if (!this.#held || this.#held.size > MAX_DIAGNOSTIC_CHARACTERS) return;
    this.#held.lines.push(line);
    this.#held.size += line.length + 1;
  }

  output(line: string): void {
    if (this.#output.length < MAX_OUTPUT_CHARACTERS) this.#output += `${line}\n`;
  }

  flush(): void {
    if (!this.#held) return;
    const { test, description, lines } = this.#held;
    this.#held = undefined;
    this.#emit({ type: 'test-end', test: { ...test, error: errorOf(description, lines) } });
  }

  /** What would be wrong with the stream if it ended here. */
  findProblem(): string | undefined {
    const open = this.#levels.slice(1).find((level) => level.opener || (level.name !== undefined && level.count > 0));
    return this.root.findProblem() ?? (open && `The subtest "${open.name}" never ended.`);
  }

  #conclude(depth: number, point: Point): void {
    const level = this.levelAt(depth);
    const inner = this.#levels.splice(depth + 1);
    const [subtest] = inner;
    // Indented output that only looks like a point is no subtest, and needs no plan.
    const problem = subtest && (subtest.hasPlan || subtest.name !== undefined) ? subtest.findProblem() : undefined;
    const hasInnerFailure = inner.some(({ hasFailure }) => hasFailure);
    const isFailed = !point.directive && (!point.ok || problem !== undefined);
    const path = this.#path(depth);
    const output = this.#output.trimEnd() || undefined;
    this.#output = '';
    if (subtest || level.announced !== undefined) this.#setRunning(path.length > 0 ? path : undefined);
    level.announced = undefined;
    level.hasFailure ||= isFailed || hasInnerFailure;
    const isSummary = subtest?.hasPlan && subtest.count > 0 && (!isFailed || hasInnerFailure);
    if (isSummary && problem === undefined) return;

    const heading = depth === 0 && !subtest && this.#heading !== undefined ? [this.#heading] : [];
    const name = [...heading, ...path, point.description || `test ${point.number ?? level.count}`];
    const outcome = point.directive === 'skip' ? 'skipped' : (point.directive ?? (isFailed ? 'failed' : 'passed'));
    const test: TestResult = { name, outcome, durationMs: point.durationMs ?? 0, reason: point.reason, output };
    if (isFailed) this.#held = { test, description: problem ?? point.description, lines: [], size: 0 };
    else this.#emit({ type: 'test-end', test });
  }

  #path(depth: number): string[] {
    return this.#levels.slice(1, depth + 1).flatMap(({ name }) => name || []);
  }

  #setRunning(name: TestName | undefined): void {
    if (this.#running) this.#emit({ type: 'alive', left: this.#running });
    if (name) this.#emit({ type: 'test-start', name });
    this.#running = name;
    this.#output = '';
  }
}
