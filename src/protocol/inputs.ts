/** What one test file was seen to depend on. Paths are absolute. */
export interface Inputs {
  /** Modules loaded and files read. */
  readonly files: readonly string[];
  /** Folders listed. */
  readonly folders?: readonly string[];
  /** Paths of which only the existence or kind was asked, missing ones too. */
  readonly probed?: readonly string[];
  /** Names of the environment variables read. */
  readonly env?: readonly string[];
  /** `module-graph` where a runner's own graph is all that is known: that tells what an edit affects, but no more. */
  readonly source: 'recorded' | 'module-graph';
  /** What the file did that reaches past the record. */
  readonly doubts?: readonly ('subprocess' | 'network' | 'unknown')[];
}
