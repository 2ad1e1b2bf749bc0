/** Variables to lay over the environment; `undefined` removes one. */
export type Env = Readonly<Record<string, string | undefined>>;

/** A variable of a plain copy of the environment. As in `process.env`, its name has no case on Windows. */
export function variableIn(env: Env, name: string): string | undefined {
  if (process.platform !== 'win32') return env[name];
  return Object.entries(env).findLast(([key]) => key.toUpperCase() === name.toUpperCase())?.[1];
}

/** A program to start. Unless it says so, no shell reads it, and every argument stays text. */
export interface Command {
  readonly program: string;
  readonly args: readonly string[];
  readonly cwd: string;
  readonly env?: Env;
  /** `program` is a line for the system's shell, whose stderr belongs with its stdout. */
  readonly shell?: boolean;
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
  if (exit.signal) return `was killed by ${exit.signal}`;
  // Windows ends a crashed process with a status such as 0xC0000005, which is known only in that form.
  const isStatus = exit.code !== null && exit.code >= 0xc000_0000;
  return `exited with code ${isStatus ? `0x${exit.code.toString(16).toUpperCase()}` : exit.code}`;
}
