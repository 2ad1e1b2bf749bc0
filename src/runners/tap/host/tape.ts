// What the host needs to know of tape, which prints its plan only as the process exits.
import { load } from '../../../host/natives.js';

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

export const isTapeListener = (listener: unknown): boolean => /\bharness\b|\binnermost\(/.test(String(listener));

/** The state of tape, once it has a harness. Asking tape any earlier would make one, which runs no later test. */
export function loadedTape(): Tape | undefined {
  if (!process.listeners('exit').some(isTapeListener)) return undefined;
  const file = Object.keys(load.cache).find((name) => /[\\/]node_modules[\\/]tape[\\/]index\.js$/.test(name));
  const harness = file && (load.cache[file]?.exports.getHarness?.() as Harness | undefined);
  if (!file || !harness) return undefined;
  const only = harness._results._only;
  return { file, harness, isDone: harness._tests.every((test) => test.ended || (only && test !== only)) };
}
