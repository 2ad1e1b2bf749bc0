import { safeLine, splitLines } from './safe-text.js';

/** What the screen needs of stdout. */
export interface Output {
  write(text: string): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
  readonly rows?: number;
}

export interface PrinterRules {
  readonly keepColors: boolean;
  /** The last word on each line, such as making it a TAP comment. */
  readonly finishLine: (line: string) => string;
}

const ERASE_BELOW = '\r\x1b[J';

/** The one way to the screen. Whatever text it is given, it prints only harmless lines. */
export class Printer {
  readonly #output: Output;
  readonly #rules: PrinterRules;
  #isLineOpen = false;
  #hasPrinted = false;
  #owesBlank = false;
  #live = '';

  constructor(output: Output, rules: PrinterRules) {
    this.#output = output;
    this.#rules = rules;
  }

  get isLineOpen(): boolean {
    return this.#isLineOpen;
  }

  lines(texts: readonly string[]): void {
    const { keepColors, finishLine } = this.#rules;
    this.verbatim(texts.flatMap(splitLines).map((line) => finishLine(safeLine(line, keepColors))));
  }

  /** Lines with one blank line between them and whatever is printed before or after. */
  block(texts: readonly string[]): void {
    if (texts.length === 0) return;
    this.#owesBlank = this.#hasPrinted;
    this.lines(texts);
    this.#owesBlank = true;
  }

  /** For lines that a program reads, which their writer has escaped by that format's rules. */
  verbatim(lines: readonly string[]): void {
    if (lines.length > 0) this.#write(`${this.#isLineOpen ? '\n' : ''}${this.#blank()}${lines.join('\n')}\n`);
  }

  /** Adds paralane's own text to the current line. */
  append(text: string): void {
    this.#write(this.#blank() + text);
  }

  /**
   * Keeps these lines below all that is printed, until they are replaced. They must fit the screen.
   *
   * The cursor waits on a blank line above them, so erasing them needs no count of rows, which a resize would spoil.
   * It is hidden, and wrapping is off, only within one write: not even SIGKILL can leave the terminal changed.
   */
  live(lines: readonly string[]): void {
    const drawn = lines.map((line) => `\n${safeLine(line, this.#rules.keepColors)}`).join('');
    const live = drawn && `\x1b[?25l\x1b[?7l${drawn}\x1b[${lines.length}A\r\x1b[?7h\x1b[?25h`;
    if (live !== this.#live) this.#output.write(`\x1b[?2026h${ERASE_BELOW}${live}\x1b[?2026l`);
    this.#live = live;
  }

  #blank(): string {
    return this.#owesBlank ? `${this.#rules.finishLine('')}\n` : '';
  }

  #write(text: string): void {
    this.#output.write(this.#live ? ERASE_BELOW + text + this.#live : text);
    this.#isLineOpen = !text.endsWith('\n');
    this.#hasPrinted = true;
    this.#owesBlank = false;
  }
}
