import type { Command, ProcessExit } from '../command.js';
import type { TestFile } from '../test-file.js';
import type { ChildRecord } from './records.js';

/** Turns what a program prints, and how it ends, into records. Each test file gets its own. */
export interface Translator {
  stdout(chunk: Buffer): void;
  /** The file is over: its process has exited, or has sent a reusable `file-end` itself. */
  end(exit: ProcessExit | undefined): void;
}

export interface Launch {
  readonly command: Command;
  /** For a program that reports on stdout or by its exit code. */
  translate?(emit: (record: ChildRecord) => void): Translator;
}

/** All that the engine knows of a suite's runner. */
export interface Host {
  /** Describes the process for a file. A live process takes the file if it was started with an equal command. */
  launch(file: TestFile, place: { readonly pipeline: number; readonly shared: boolean }): Launch;
  /** Where `launch` gives files different commands: a value that is equal for those that can share a process. */
  kindOf?(file: TestFile): unknown;
  /** Sent to every process in its `start` message. */
  readonly settings?: unknown;
  /** The runner isolates files itself, so one that fails in a shared process is not rerun alone. */
  readonly isolatesFiles?: boolean;
  /** At chunk size 1, the process stays for further files, as it runs each in a forked process of its own. */
  readonly forksPerFile?: boolean;
  /** At chunk size 1, a process gains from starting before its file is known, as it can load the runner meanwhile. */
  readonly loadsAhead?: boolean;
  /** A process runs no hook of the project as it closes, so one that waits can be ended while others still work. */
  readonly closesQuietly?: boolean;
  /** The files need each other: they run in one process, in the order of discovery, and none is rerun alone. */
  readonly needsOneProcess?: boolean;
}
