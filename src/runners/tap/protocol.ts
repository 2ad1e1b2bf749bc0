/** What the parent tells the host in which a TAP suite's Node files run. */
export interface TapSettings {
  /** A file that prints nothing passes. tape's own command takes such a file for a module of the others. */
  readonly allowsSilence: boolean;
  /** What a file finds in `process.argv`. */
  readonly args: readonly string[];
}
