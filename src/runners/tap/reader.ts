// Reads TAP 12 to 14 as it arrives. tap-parser would hold each result back until the next line, stall for good at a
// lone carriage return, and keep every line, so a test that hangs or prints junk would lose results or fill memory.
import type { ProcessExit } from '../../core/command.js';
import type { Translator } from '../../core/protocol/host.js';
import type { ChildRecord } from '../../core/protocol/records.js';
import { Lines } from './lines.js';
import { type Point, parsePoint, unescaped } from './point.js';
import { ResultBuilder } from './results.js';

const SUBTEST_INDENT = 4;
const MAX_DEPTH = 64;
/** Lines that may be TAP. Testing for them first skips the bulk of a test's own output quickly. */
const MAY_BE_TAP = /^ *(?:ok|not ok|\d+\.\.|[#}]|bail out!|TAP )/i;
const PLAN = /^(\d+)\.\.(\d+)\s*(?:#\s*(?:skip\S*\s*)?(.*))?$/is;

export interface ReaderOptions {
  /** The test file's path from the project root. */
  readonly path: string;
  /** A host in the process sends the final record. */
  readonly isHosted: boolean;
  /** The producer is tape. It numbers all points, so after a version line one with no number is a test's own output. */
  readonly isTape?: boolean;
}

export class TapReader implements Translator {
  readonly #emit: (record: ChildRecord) => void;
  readonly #options: ReaderOptions;
  readonly #lines = new Lines((line) => this.#read(line));
  readonly #results: ResultBuilder;
  #version: number | undefined;
  #yaml: 'may-follow' | { readonly indent: string } | undefined;
  /** What may be the next point, found behind output with no line end. It counts only if the stream then skips it. */
  #embedded: Point | undefined;
  #hasProblem = false;
  #hasBailedOut = false;
  #hasEnded = false;

  constructor(emit: (record: ChildRecord) => void, options: ReaderOptions) {
    this.#emit = emit;
    this.#options = options;
    this.#results = new ResultBuilder(emit);
  }

  stdout(chunk: Buffer): void {
    this.#lines.push(chunk);
    if (this.#options.isHosted || !this.#results.root.isComplete || this.#results.depth > 0) return;
    // From here on, a program that lives on is a leak. It would be killed with no call of `end`, so the verdict goes first.
    this.#results.flush();
    this.#fail(this.#results.findProblem());
    this.#endFile();
  }

  end(exit: ProcessExit | undefined): void {
    this.#lines.end();
    this.#results.flush();
    if (exit?.code === null) return;
    // A bad exit code fails the file and is the likelier cause, unless the plan says that the program was done.
    if (!exit?.code || this.#results.root.hasPlan) this.#fail(this.#results.findProblem());
    if (!this.#options.isHosted) this.#endFile();
  }

  #read(line: string): void {
    if (this.#hasBailedOut || this.#readsYaml(line)) return;
    if (!MAY_BE_TAP.test(line)) {
      this.#readOtherOutput(line);
      return;
    }
    const indent = line.search(/[^ ]|$/);
    const text = line.slice(indent);
    const depth = indent / SUBTEST_INDENT;
    const results = this.#results;
    if (/^Bail out!/i.test(text)) {
      this.#fail(unescaped(text));
      this.#hasBailedOut = true;
      return;
    }
    const isLevel = Number.isInteger(depth) && depth <= (this.#isTape ? 0 : MAX_DEPTH);

    const point = parsePoint(text);
    const plan = PLAN.exec(text);
    if (!isLevel) this.#readOtherOutput(line);
    else if (point && !(this.#isTape && point.number === undefined)) this.#readPoint(depth, point);
    else if (plan) this.#readPlan(depth, Number(plan[1]), Number(plan[2]), plan[3]);
    else if (text === '}') results.closeBlock(depth);
    else if (text.startsWith('#')) this.#readComment(depth, text.slice(1).trim());
    else if (depth === 0 && /^TAP version \d+$/.test(text)) this.#version ??= Number(text.slice(12));
    else this.#readOtherOutput(line);
  }

  get #isTape(): boolean {
    return this.#options.isTape === true && this.#version === 13;
  }

  /** Consumes a line of a failure's YAML, or of the comments with which TAP 12 explains a failure. */
  #readsYaml(line: string): boolean {
    const yaml = this.#yaml;
    if (yaml === 'may-follow' && /^ +---\s*$/.test(line)) {
      this.#yaml = { indent: line.slice(0, line.indexOf('-')) };
      return true;
    }
    const isInside = typeof yaml === 'object' && (line.startsWith(yaml.indent) || line.trim() === '');
    const isRemark = this.#version === undefined && this.#results.isHolding && /^\s*#(?! Subtest)/.test(line);
    if ((isInside && line.trimEnd() !== `${yaml.indent}...`) || isRemark) {
      this.#results.diagnostic(isInside ? line : line.replace('#', ''));
      return true;
    }
    this.#yaml = undefined;
    this.#results.flush();
    return isInside;
  }

  #readPoint(depth: number, point: Point): void {
    if (depth === 0) this.#acceptEmbedded(point.number === undefined ? 0 : point.number - 1);
    this.#results.point(depth, this.#isTape ? { ...point, opensBlock: false } : point);
    this.#yaml = 'may-follow';
  }

  #readPlan(depth: number, first: number, last: number, reason: string | undefined): void {
    if (depth === 0) this.#acceptEmbedded(last);
    const level = this.#results.levelAt(depth);
    level.addPlan(first, last);
    if (depth === 0) this.#results.heading(undefined);
    if (depth > 0 || last > 0 || reason === undefined) return;
    const name = [this.#options.path];
    this.#emit({ type: 'test-end', test: { name, outcome: 'skipped', durationMs: 0, reason: reason || undefined } });
  }

  #readComment(depth: number, text: string): void {
    const subtest = /^Subtest(?::\s*(.*))?$/s.exec(text);
    // Old producers indent the comment with the subtest that it names.
    const isIndented =
      depth > this.#results.depth && this.#results.levelAt(this.#results.depth).announced === undefined;
    if (subtest && !this.#isTape) this.#results.announce(isIndented ? depth - 1 : depth, unescaped(subtest[1] ?? ''));
    else if (depth === 0 && this.#version === 13 && !this.#results.root.isComplete) this.#results.heading(text);
  }

  #readOtherOutput(line: string): void {
    this.#results.output(line);
    if (!this.#isTape || !line.includes('ok ')) return;
    const next = this.#results.root.count + 1;
    // Two embedded points in a row show that the first was a real one.
    for (const number of this.#embedded ? [next + 1, next] : [next]) {
      const at = line.lastIndexOf(`ok ${number}`);
      const point = at > 0 ? parsePoint(line.slice(line.startsWith('not ', at - 4) ? at - 4 : at)) : undefined;
      if (point?.number !== number) continue;
      this.#acceptEmbedded(number - 1);
      this.#embedded = point;
      return;
    }
  }

  /** Counts the embedded point if the stream has gone past its number, which `reached` tells. */
  #acceptEmbedded(reached: number): void {
    const embedded = this.#embedded;
    this.#embedded = undefined;
    if (!embedded || (embedded.number as number) > reached) return;
    this.#results.point(0, { ...embedded, opensBlock: false });
    this.#results.flush();
  }

  #fail(message: string | undefined): void {
    if (message === undefined || this.#hasProblem) return;
    this.#hasProblem = true;
    this.#emit({ type: 'error', error: { message } });
  }

  #endFile(): void {
    if (!this.#hasEnded) this.#emit({ type: 'file-end', reusable: false });
    this.#hasEnded = true;
  }
}
