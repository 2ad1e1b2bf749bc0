// What the host needs to know of tape, which prints its plan only as the process exits.
import { createRequire } from 'node:module';

const { cache } = createRequire(import.meta.url);

export interface Harness {
  readonly _tests: readonly { readonly ended: boolean }[];
  readonly _results: { readonly _only?: unknown; push(test: unknown): void };
  readonly _exitCode: number;
  close(): void;
}

export interface Tape {
  readonly file: string;
  readonly harness: Harness;
  /** Every test that has been declared has ended. */
  readonly isDone: boolean;
}

/** Nothing, unless the file has loaded tape. */
export function loadedTape(): Tape | undefined {
  const file = Object.keys(cache).find((name) => /[\\/]node_modules[\\/]tape[\\/]index\.js$/.test(name));
  const harness = file && (cache[file]?.exports.getHarness?.() as Harness | undefined);
  if (!file || !harness) return undefined;
  const only = harness._results._only;
  return { file, harness, isDone: harness._tests.every((test) => test.ended || (only && test !== only)) };
}
