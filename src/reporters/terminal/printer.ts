import { safeLine, splitLines } from './safe-text.js';

/** What the screen needs of stdout. */
export interface Output {
  write(text: string): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
  readonly rows?: number;
}

export interface PrinterOptions {
  readonly keepColors: boolean;
  /** Applied last to each line, such as to make it a TAP comment. */
  readonly finishLine: (line: string) => string;
}

const ERASE_BELOW = '\r\x1b[J';

/** All output goes through a printer, which removes whatever could move the cursor or change the terminal. */
export class Printer {
  readonly #output: Output;
  readonly #options: PrinterOptions;
  #isLineOpen = false;
  #hasPrinted = false;
  #needsBlankLine = false;
  #live = '';

  constructor(output: Output, options: PrinterOptions) {
    this.#output = output;
    this.#options = options;
  }

  get isLineOpen(): boolean {
    return this.#isLineOpen;
  }

  lines(texts: readonly string[]): void {
    const { keepColors, finishLine } = this.#options;
    this.verbatim(texts.flatMap(splitLines).map((line) => finishLine(safeLine(line, keepColors))));
  }

  /** Prints lines with one blank line between them and whatever is printed before or after. */
  block(texts: readonly string[]): void {
    if (texts.length === 0) return;
    this.#needsBlankLine = this.#hasPrinted;
    this.lines(texts);
    this.#needsBlankLine = true;
  }

  /** Prints lines that a program reads, and that the caller has escaped by that format's options. */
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
    const drawn = lines.map((line) => `\n${safeLine(line, this.#options.keepColors)}`).join('');
    const live = drawn && `\x1b[?25l\x1b[?7l${drawn}\x1b[${lines.length}A\r\x1b[?7h\x1b[?25h`;
    if (live !== this.#live) this.#output.write(`\x1b[?2026h${ERASE_BELOW}${live}\x1b[?2026l`);
    this.#live = live;
  }

  #blank(): string {
    return this.#needsBlankLine ? `${this.#options.finishLine('')}\n` : '';
  }

  #write(text: string): void {
    this.#output.write(this.#live ? ERASE_BELOW + text + this.#live : text);
    this.#isLineOpen = !text.endsWith('\n');
    this.#hasPrinted = true;
    this.#needsBlankLine = false;
  }
}
