/** Variables to lay over the environment; `undefined` removes one. */
export type Env = Readonly<Record<string, string | undefined>>;

/** A program to start. No shell reads it, so every argument stays text. */
export interface Command {
  readonly program: string;
  readonly args: readonly string[];
  readonly cwd: string;
  readonly env?: Env;
}

export interface ProcessExit {
  readonly code: number | null;
  readonly signal: string | null;
  /** Why the program could not be started at all. */
  readonly startError?: string;
}

export interface Captured extends ProcessExit {
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs a short-lived program to its end. Code that may not spawn is handed this function. */
export type Capture = (command: Command, options?: { input?: string; timeoutMs?: number }) => Promise<Captured>;

export function describeExit(exit: ProcessExit): string {
  if (exit.startError) return `could not start (${exit.startError})`;
  return exit.signal ? `was killed by ${exit.signal}` : `exited with code ${exit.code}`;
}
