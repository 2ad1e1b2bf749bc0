import type { ChunkSize } from '../core/test-file.js';
import type { WrittenFields } from './collections.js';
import type { OptionSet, Project, Resolved } from './option.js';
import type { options } from './options.js';

export interface SuiteConfig {
  readonly name: string;
  /** Detected when absent. */
  readonly runner?: string;
  /** The suite's folder, from the project root and with forward slashes. Absent for the root itself. */
  readonly cwd?: string;
  /** Globs from the suite's folder. With none, the runner finds its own files. */
  readonly include: readonly string[];
  readonly exclude: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** For `command` and `tap`: the program and its arguments, where `{file}` stands for the test file. */
  readonly command?: readonly string[];
  /** A runner's command line, whose files and options are adopted like those of the `test` script. */
  readonly adopt?: string;
  /** Options for this suite's runner alone. */
  readonly passThrough: readonly string[];
  readonly chunkSize?: ChunkSize;
}

/** Every set of options. A runner or a feature adds its own with `declare module`, beside its rows. */
export interface OptionSets {
  run: typeof options;
}

type Each = OptionSets[keyof OptionSets];
type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type FieldsOf<Set> =
  Set extends OptionSet<infer Rows, infer Derived> ? Omit<Resolved<Rows>, keyof Derived> & Readonly<Derived> : never;
type WrittenIn<Set> = Set extends OptionSet<infer Rows> ? WrittenFields<Rows> : never;

/** Files and flags as one validated, frozen value. Every path in it is absolute, and durations are milliseconds. */
export type Config = Intersection<FieldsOf<Each>> & Omit<Project, 'namedRunner'> & { readonly cwd: string };

/** Options as a user writes them, unchecked. */
export type WrittenOptions = Intersection<WrittenIn<Each>>;
