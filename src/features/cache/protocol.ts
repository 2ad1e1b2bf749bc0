/** Something a test file did whose inputs can't be recorded. `thread` is a worker thread without a probe. */
export type UntrackedEffect = keyof typeof EFFECT_PHRASES;

/** For each effect, a phrase that completes a sentence about a test file. */
export const EFFECT_PHRASES = {
  subprocess: 'starts a subprocess',
  network: 'connects to a server that it did not start',
  thread: 'starts a thread that cannot be followed',
  native: 'loads native code',
  unknown: 'does something that cannot be recorded',
};

/** A pseudo-variable for the list of all names, which code that enumerates the environment depends on. */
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
  /** The paths above, outside dependencies, that did not exist when the file first accessed them. */
  readonly missing?: readonly string[];
  /** Files and folders written, which are not inputs. */
  readonly written?: readonly string[];
  /** Names of the environment variables read. Absent where they were not followed. */
  readonly env?: readonly string[];
  /** The ids of earlier files of its process that loaded modules for it, and so hold a part of its coverage. */
  readonly lenders?: readonly string[];
  /** `module-graph` where only a runner's own graph is known. That is enough for `--changed`, but not to replay. */
  readonly source: 'recorded' | 'module-graph';
  /** Untracked effects. The field has this name in the stored records too. */
  readonly doubts?: readonly UntrackedEffect[];
}

const DEPENDENCY = /[\\/]node_modules(?:[\\/]|$)/;

/** Whether a path belongs to an installed package. The project may itself lie in a node_modules folder. */
export function isDependency(root: string, file: string): boolean {
  return DEPENDENCY.test(file.startsWith(root) ? file.slice(root.length) : file);
}
