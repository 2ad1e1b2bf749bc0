/** Of a longer line, only this many bytes from its start and from its end are read. */
const KEPT_BYTES = 8 * 1024;

function shorten(bytes: Buffer): Buffer {
  if (bytes.length <= 2 * KEPT_BYTES) return bytes;
  return Buffer.concat([bytes.subarray(0, KEPT_BYTES), bytes.subarray(-KEPT_BYTES)]);
}

/** Splits output into lines in bounded memory, whatever its bytes and wherever its chunks were cut. */
export class Lines {
  readonly #onLine: (line: string) => void;
  #partial: Buffer = Buffer.alloc(0);

  constructor(onLine: (line: string) => void) {
    this.#onLine = onLine;
  }

  push(chunk: Buffer): void {
    let start = 0;
    for (let end = chunk.indexOf(0x0a); end >= 0; end = chunk.indexOf(0x0a, start)) {
      const rest = chunk.subarray(start, end);
      const line = shorten(this.#partial.length > 0 ? Buffer.concat([this.#partial, rest]) : rest).toString();
      this.#partial = this.#partial.subarray(0, 0);
      start = end + 1;
      this.#onLine(line.slice(line.startsWith('\ufeff') ? 1 : 0, line.endsWith('\r') ? -1 : undefined));
    }
    this.#partial = shorten(Buffer.concat([this.#partial, shorten(chunk.subarray(start))]));
  }

  end(): void {
    if (this.#partial.length > 0) this.push(Buffer.from('\n'));
  }
}
