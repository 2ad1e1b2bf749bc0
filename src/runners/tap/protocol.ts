/** What the TAP adapter tells the host in which its Node files run. */
export interface TapSettings {
  /** The files are those of tape's own command, to which one that prints nothing is a module for the others. */
  readonly allowsSilence: boolean;
  /** What a file finds in `process.argv`. */
  readonly args: readonly string[];
}
