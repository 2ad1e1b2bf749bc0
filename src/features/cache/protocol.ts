/** What a file did that reaches past its record. `thread` is a worker thread that could not be followed. */
export type Doubt = 'subprocess' | 'network' | 'thread' | 'native' | 'unknown';

/** Stands among the variables for the list of their names, which code that walks the environment depends on. */
export const ALL_NAMES = '=';

/** Tells the worker threads of a test process where to report what they read. */
export const INPUTS_VARIABLE = 'PARALANE_INPUTS';

/** What one test file was seen to depend on. Paths are absolute. */
export interface Inputs {
  /** Modules loaded and files read. */
  readonly files: readonly string[];
  /** Folders listed. */
  readonly folders?: readonly string[];
  /** Paths of which only the existence or kind was asked, missing ones too. */
  readonly probed?: readonly string[];
  /** Those of all these paths, outside dependencies, that did not exist when the file came to them. */
  readonly missing?: readonly string[];
  /** Files and folders that it wrote. They are no inputs. */
  readonly written?: readonly string[];
  /** Names of the environment variables read. Absent where they were not followed. */
  readonly env?: readonly string[];
  /** The ids of earlier files of its process that loaded modules for it, and so hold a part of its coverage. */
  readonly lenders?: readonly string[];
  /** `module-graph` where a runner's own graph is all that is known: that tells what an edit affects, but no more. */
  readonly source: 'recorded' | 'module-graph';
  readonly doubts?: readonly Doubt[];
}

const DEPENDENCY = /[\\/]node_modules(?:[\\/]|$)/;

/** Whether a path belongs to an installed package. The project may itself lie in a node_modules folder. */
export function isDependency(root: string, file: string): boolean {
  return DEPENDENCY.test(file.startsWith(root) ? file.slice(root.length) : file);
}
